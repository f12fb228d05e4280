package codepage

import "testing"

func TestDecode(t *testing.T) {
	for raw, want := range map[string]string{"Köln 東京": "Köln 東京", "K\xf6ln \x96 S\xfcd": "Köln – Süd", "Köln, S\xfcd": "Köln, Süd"} {
		if got, likely := Decode([]byte(raw)); got != want || !likely {
			t.Errorf("%q: got %q, %v", raw, got, likely)
		}
	}
	for name, raw := range map[string]string{"Windows-1251": "\xcc\xee\xf1\xea\xe2\xe0", "GBK": "\xb1\xb1\xbe\xa9", "Shift JIS": "\x93\x8c\x8b\x9e"} {
		if got, likely := Decode([]byte(raw)); likely {
			t.Errorf("%s passes as %q", name, got)
		}
	}
}
