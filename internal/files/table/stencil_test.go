package table

import (
	"strings"
	"testing"
)

func TestAStencilFitsOnlyItsRowAtAnotherTime(t *testing.T) {
	const first = "a,2025-03-01T10:00:00Z,0\n"
	for _, c := range []struct {
		first, next string
		later       int64 // 0 if it must not fit
	}{
		{first, "a,2025-03-01T23:45:00Z,0\n", 49500},
		{`"a","2025-03-01 10:00","0"` + "\r\n", `"a","2025-03-01 10:15","0"` + "\r\n", 900},
		{"a,1740823200,0\n", "a,1740909600,0\n", 86400},
		{first, "b,2025-03-01T10:15:00Z,0\n", 0},
		{first, "a,2025-03-01T10:15:00Z,1\n", 0},
		{first, "a,2025-03-01T10:15:00Z,00\n", 0},
		{first, "a,2025-03-01T10,15:00Z,0\n", 0},
		{first, "a,2025-03-01T25:15:00Z,0\n", 0},
	} {
		file, err := Unpack("file", strings.NewReader("link,time,uas\n"+strings.Repeat(c.first, 500)+c.next+"last,,\n"), Options{Known: []string{"link", "time"}})
		if err != nil {
			t.Fatal(err)
		}
		rows, err := file.Table()
		if err != nil {
			t.Fatal(err)
		}
		for range 500 { // past those that were read ahead
			rows.Next()
		}
		at, _ := rows.Time(1)
		var stencil Stencil
		rows.CutStencil(&stencil, 1)
		unix, fits := rows.PeekStencil(&stencil)
		if fits != (c.later != 0) || fits && unix != at.Unix+c.later {
			t.Errorf("%q after %q: fits is %t, %d s later", c.next, c.first, fits, unix-at.Unix)
		}
		if fits {
			rows.SkipStencil(&stencil)
			if !rows.Next() || string(rows.Cell(0)) != "last" || rows.Line() != 503 {
				t.Errorf("after %q comes %q, on line %d", c.next, rows.Cell(0), rows.Line())
			}
		}
		rows.Close()
	}
}
