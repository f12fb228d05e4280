package roster

import (
	"maps"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"availmon/internal/terms/fleet"
	"availmon/internal/wire"
)

// plainLetters spells the Latin letters that Unicode does not split into a letter and an accent.
var plainLetters = strings.NewReplacer(
	"ł", "l", "ø", "o", "đ", "d", "ð", "d", "ħ", "h", "ŧ", "t", "ŋ", "n", "ə", "e",
	"ß", "ss", "æ", "ae", "œ", "oe", "þ", "th",
)

// searchable drops letter case and accents, so that "sao" finds "São" and "lodz" finds "Łódź".
func searchable(text string) string {
	unaccented := strings.Map(func(r rune) rune {
		if r <= 0x36f && unicode.Is(unicode.Mn, r) { // later marks are other scripts' vowels
			return -1
		}
		return r
	}, norm.NFKD.String(text))
	return plainLetters.Replace(wire.Fold(unaccented))
}

// searchTextOf returns what a search looks through, one part a line and the id first.
func searchTextOf(link *fleet.Link) string {
	texts := append([]string{link.ID, link.Name}, link.FormerIDs()...)
	return searchable(strings.Join(slices.AppendSeq(texts, maps.Values(link.Labels)), "\n"))
}

// search is what a user typed, made searchable.
type search struct {
	words  []string
	idLine string // the first line of the text of a link whose id was typed in full
}

func newSearch(typed string) search {
	plain := searchable(typed)
	return search{strings.Fields(plain), plain + "\n"}
}

func (s search) matches(text string) bool {
	for _, word := range s.words {
		if !strings.Contains(text, word) {
			return false
		}
	}
	return true
}

func (s search) isID(text string) bool { return len(s.words) > 0 && strings.HasPrefix(text, s.idLine) }

// Matcher returns a test of whether a search finds a text.
func Matcher(typed string) func(text string) bool {
	s := newSearch(typed)
	return func(text string) bool { return len(s.words) == 0 || s.matches(searchable(text)) }
}
