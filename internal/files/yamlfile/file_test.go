package yamlfile

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"availmon/internal/calendar"
)

type route struct {
	id     string
	Series []route `yaml:"series"`
}

func (r *route) UnmarshalText(text []byte) error { r.id = string(text); return nil }

type days []string

func (d *days) UnmarshalText(text []byte) error { *d = strings.Split(string(text), "-"); return nil }

type common struct {
	Labels map[string]string `yaml:"labels"`
}

type link struct {
	common `yaml:",inline"`
	ID     string   `yaml:"id"`
	Length *float64 `yaml:"length_km"`
}

type settings struct {
	Name     string            `yaml:"name"`
	Port     uint16            `yaml:"port"`
	On       bool              `yaml:"enabled"`
	Every    calendar.Duration `yaml:"every"`
	Password Secret            `yaml:"password"`
	Route    route             `yaml:"route"`
	Links    []link            `yaml:"links"`
	Days     days              `yaml:"days"`
}

// load reads the text as the file f.yaml.
func load(t testing.TB, text string) (settings, *File, error) {
	t.Helper()
	t.Chdir(t.TempDir())
	if err := os.WriteFile("f.yaml", []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	got := settings{Name: "preset", Port: 80}
	file, err := Load("f.yaml", &got)
	if err == nil {
		err = file.Err()
	}
	return got, file, err
}

func TestListOrText(t *testing.T) {
	for _, text := range []string{"days: mon-fri", "days: [mon, fri]"} {
		if got, _, err := load(t, text); err != nil || !reflect.DeepEqual(got.Days, days{"mon", "fri"}) {
			t.Errorf("%s: got %q, %v", text, got.Days, err)
		}
	}
}

func TestKeys(t *testing.T) {
	_, file, _ := load(t, "links: [&a {id: a, labels: }, {<<: *a, length_km: 1}, *a]")
	for want, at := range map[string]Path{"[length_km id labels]": {"links", 1}, "[id labels]": {"links", 2}, "[links]": nil, "[]": {"links", 3}} {
		if got := fmt.Sprint(file.Keys(at)); got != want {
			t.Errorf("%s has %s, want %s", at, got, want)
		}
	}
}

func TestOnlySecretsOutOfReachAreExcused(t *testing.T) {
	for source, excused := range map[string]bool{"{env: AVAILMON_TEST_UNSET}": true, "{file: absent}": true, "{evn: A}": false, "{file: .}": false} {
		got, file, _ := load(t, "password: "+source)
		file.Excuse("name")
		if file.Err() == nil {
			t.Errorf("%s is excused under another key", source)
		}
		file.Excuse("password")
		if p := got.Password; (file.Err() == nil) != excused || excused && (!p.Given() || p.Err() == nil || p.Value() != "") {
			t.Errorf("%s: the file has %v, and the secret %v", source, file.Err(), p.Err())
		}
	}
}

func TestFillsValues(t *testing.T) {
	got, _, err := load(t, `
name:
port: 010
enabled: Yes
every: 1m
route: {series: [a, {series: [1.50]}]}
links:
  - &first {id: 007, length_km: 1e2, labels: {open: no}}
  - {<<: *first, id: b}
---
`)
	labels := common{map[string]string{"open": "no"}}
	want := settings{
		Name: "preset", Port: 10, On: true, Every: 60e9,
		Route: route{Series: []route{{id: "a"}, {Series: []route{{id: "1.50"}}}}},
		Links: []link{{labels, "007", new(100.0)}, {labels, "b", new(100.0)}},
	}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Fatalf("got %+v, %v", got, err)
	}
}

func TestHoweverItWasSaved(t *testing.T) {
	for name, to := range map[string]encoding.Encoding{
		"UTF-8": unicode.UTF8, "BOM": unicode.UTF8BOM, "1252": charmap.Windows1252,
		"16LE": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "16BE": unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"16LE bare": unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), "16BE bare": unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		"32LE": utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), "32BE": utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
	} {
		text, _ := to.NewEncoder().String("name: Köln – Süd\r\nport: 1\r\n")
		if got, _, err := load(t, text); err != nil || got.Name != "Köln – Süd" || got.Port != 1 {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
	for text, want := range map[string]string{
		"": "preset", "# nothing\n": "preset", "---\n": "preset", "# caf\xe9\nname: Köln": "Köln",
		"\t{\n\t\"name\":\"a\\/\\\\/\\ud83d\\ude00\"\n}": `a/\/😀`,
	} {
		if got, _, err := load(t, text); err != nil || got.Name != want {
			t.Errorf("%q: got %q, %v", text, got.Name, err)
		}
	}
}

var faulty = map[string]string{
	"prot: 1\nenabled: maybe\nlinks:\n- length: 3\n-\n- length_km: 1,5": `f.yaml:1: prot: unknown key; did you mean "port"?
f.yaml:2: enabled: "maybe" is neither true nor false
f.yaml:4: links[0].length: unknown key; did you mean "length_km"?
f.yaml:5: links[1]: the list entry is empty
f.yaml:6: links[2].length_km: "1,5" is not a number; use a point for decimals, and no commas`,
	"links: [&a {zzz: 1}, *a]":                "f.yaml:1: links[0].zzz: unknown key; the keys here are id, labels, length_km",
	"port: 1\nport: 2":                        "f.yaml:2: port: the key is repeated; it is first on line 1",
	"port: 70000":                             `f.yaml:1: port: "70000" is out of range`,
	"port: 1.5":                               `f.yaml:1: port: "1.5" is not a whole number`,
	"links: [{length_km: NaN}]":               `f.yaml:1: links[0].length_km: "NaN" is not a number`,
	"links: a":                                "f.yaml:1: links: expected a list, as in [a, b], but found a single value",
	"every: {a: b}":                           "f.yaml:1: every: expected a single value, but found keys with values",
	"[a]":                                     "f.yaml:1: expected keys with values, but found a list",
	"port: 1\n---\nport: 2":                   "f.yaml:2: a second YAML document begins here; the file may hold only one",
	"links:\n\t- id: a":                       "f.yaml:2: not valid YAML: a tab indents this line; use spaces",
	"links:\n  - id: a\n  - id: b\n c: d":     "f.yaml:4: not valid YAML: did not find expected key",
	"a: 1\nb: [\n1,\n'2'\n'3'\n]\nc: 1":       "f.yaml:5: not valid YAML: did not find expected ',' or ']'",
	"a: 1\nb: \x01\nc: 1":                     "f.yaml:2: not valid YAML: control characters are not allowed",
	"port: 1\nname: \xcc\xee\xf1\xea\xe2\xe0": "f.yaml:2: the text is neither UTF-8 nor likely Windows-1252; save the file as UTF-8",
	"name:\u00a0a\nport: 1":                   "f.yaml:1: not valid YAML: this line has a no-break space where a plain space belongs",
	"links:\n  id:\u00a0a":                    "f.yaml:1: links: a colon in it is followed by a no-break space where a plain space belongs",
	"```yaml\nport: 1":                        "f.yaml:1: not valid YAML: text that begins with `, @ or % needs quotes; a Markdown fence must go",
	"route: &a {series: [*a]}":                "f.yaml:1: an alias stands inside the value that it names",
	strings.Repeat("[", 20000):                "f.yaml:1: nested more than 256 levels deep",
	strings.Repeat("- ", 300):                 "f.yaml:1: nested more than 256 levels deep",
}

func TestFaultsNameFileLineAndKey(t *testing.T) {
	for text, want := range faulty {
		if _, _, err := load(t, text); err == nil || err.Error() != want {
			t.Errorf("%.60q:\ngot  %v\nwant %s", text, err, want)
		}
	}
}

func TestLimits(t *testing.T) {
	text := "a0: &a0 [x, x]\n"
	for i := range 16 {
		text += fmt.Sprintf("a%d: &a%[1]d [*a%d, *a%[2]d]\n", i+1, i)
	}
	if _, _, err := load(t, text); err == nil || !strings.Contains(err.Error(), "aliases expand to more than") {
		t.Error(err)
	}
	if err := os.Truncate("f.yaml", maxBytes+1); err != nil {
		t.Fatal(err)
	}
	if _, err := Load("f.yaml", new(settings)); err == nil || err.Error() != "f.yaml: the file is larger than 64 MB" {
		t.Error(err)
	}
	if _, err := Load("missing.yaml", new(settings)); !errors.Is(err, fs.ErrNotExist) {
		t.Error(err)
	}
}

func TestErrorf(t *testing.T) {
	_, file, _ := load(t, "port: x\nlinks:\n  - id: a\n  - id: b\n    length_km: 1\n")
	second := Path{"links", 1}
	file.Errorf(second.At("length_km"), "bad: %w", errors.Join(errors.New("one"), fs.ErrClosed))
	file.Errorf(second.At("labels", "x"), "is missing")
	file.Errorf(Path{"port"}, "follows from the fault already told")
	want := `f.yaml:1: port: "x" is not a number
f.yaml:4: links[1].labels.x: is missing
f.yaml:5: links[1].length_km: bad: one
f.yaml:5: links[1].length_km: bad: file already closed`
	if err := file.Err(); err.Error() != want || !errors.Is(err, fs.ErrClosed) {
		t.Error(err)
	}
}

func TestResolve(t *testing.T) {
	file := File{name: "/etc/availmon/f.yaml"}
	for name, want := range map[string]string{"": "", "/a": "/a", "../a": "/etc/a"} {
		if got := file.Resolve(name); got != want {
			t.Errorf("%q: got %q", name, got)
		}
	}
}

func TestSecretsAreReadAndNeverShown(t *testing.T) {
	path := filepath.Join(t.TempDir(), "password")
	if err := os.WriteFile(path, []byte("\ufeffhunter2\r\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	t.Setenv("TEST_PASSWORD", "hunter2")
	for _, form := range []string{"hunter2", "{env: TEST_PASSWORD}", "{file: " + path + "}"} {
		got, _, err := load(t, "password: "+form)
		if err != nil || got.Password != NewSecret("hunter2") || got.Password.Value() != "hunter2" {
			t.Errorf("%s: %v", form, err)
		}
		var shown bytes.Buffer
		fmt.Fprintf(&shown, "%v %+v %#v %d %+v", got, got, got, got.Password, struct{ s Secret }{got.Password})
		slog.New(slog.NewTextHandler(&shown, nil)).Info("", "a", got, "b", got.Password)
		if err := json.NewEncoder(&shown).Encode(got); err != nil || strings.Contains(shown.String(), "hunter2") {
			t.Error(shown.String(), err)
		}
	}
	for _, text := range []string{
		"password: *hunter2", "password: &hunter2", "password: !hunter2", "password: !!hunter2", "password: {hunter2}", "password: [hunter2]",
		"password:hunter2", "{password:hunter2}", "pasword: hunter2", "password: {env: TEST_UNSET}", "password: {file: missing}",
	} {
		if _, _, err := load(t, text); err == nil || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%s: %v", text, err)
		}
	}
}

func FuzzLoad(f *testing.F) {
	for text := range faulty {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		root, bad := parse([]byte(text))
		if bad != nil || root == nil {
			return
		}
		file := &File{name: "f.yaml", root: root, unread: map[string]bool{}}
		newDecoder(file).value(root, root.Line, reflect.ValueOf(new([]link)).Elem())
		file.Errorf(Path{0, "labels", "a"}, "late")
		if file.Err() == nil {
			t.Error("a fault was lost")
		}
	})
}

func BenchmarkLoad100000Entries(b *testing.B) {
	text := "links:\n" + strings.Repeat("  - {id: north-1, length_km: 30, labels: {region: north}}\n", 100_000)
	for b.Loop() {
		if got, _, err := load(b, text); err != nil || len(got.Links) != 100_000 {
			b.Fatal(err)
		}
	}
}
