package archive

import (
	"strings"
	"testing"

	"availmon/statemachine"
)

// A timeline has a letter for the holder of each second, and its first four seconds were issued.
func TestWhoseTimeItIsAfterAnEdit(t *testing.T) {
	parse := func(timeline string) (list holdings) {
		for second, holder := range timeline {
			list = append(list, holding{int64(second), string(holder), string(holder)})
		}
		return list.compact()
	}
	for _, c := range []struct{ edit, was, stated, word, want string }{
		{"a plain edit", "aaaaaa", "bbbbbb", "", "aaaabb"},
		{"a correction", "aaaaaa", "bbbbbb", "b", "bbbbbb"},
		{"a word for another value", "aaaaaa", "cccccc", "b", "aaaacc"},
		{"a dated change", "aaaaaa", "aabbbb", "", "aabbbb"},
		{"a plain edit that is then dated", "aaaabb", "aacccc", "", "aacccc"},
		{"a date that is moved", "aabbbb", "aaabbb", "", "aaabbb"},
		{"a date that is moved past the issued time", "aabbbb", "aaaaab", "", "aaaaab"},
		{"the label of a change", "aabbbb", "aacccc", "", "aabbcc"},
		{"the label and the date of a change", "aabbbb", "aaaccc", "", "aabbcc"},
		{"the labels of two changes, swapped", "aabbbc", "aacccb", "", "aabbcb"},
		{"a change that is removed", "aabbbb", "aaaaaa", "", "aabbaa"},
		{"a change still to come", "aaaaab", "aaaaac", "", "aaaaac"},
		{"two labels, with a word for one", "aabbbb", "ccdddd", "d", "aadddd"},
	} {
		settled := settle(parse(c.was), parse(c.stated), statemachine.Span{End: 4}, func(value string) bool { return value == c.word })
		var got strings.Builder
		for second := range int64(len(c.want)) {
			got.WriteString(settled.at(second).Value)
		}
		if got.String() != c.want {
			t.Errorf("%s gives %s, want %s", c.edit, got.String(), c.want)
		}
	}
}
