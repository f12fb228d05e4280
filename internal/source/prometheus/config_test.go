package prometheus

import (
	"strings"
	"testing"

	"availmon/internal/dev/sourcetest"
	"availmon/internal/files/yamlfile"
	"availmon/internal/source"
)

func load(t testing.TB, text string) (Config, error) {
	var c Config
	err := sourcetest.Load(t, text, &c, func(file *yamlfile.File, named source.Directions) { c.Check(file, nil, named) })
	return c, err
}

func TestFaultsInTheFile(t *testing.T) {
	const good = "- url: http://noc:sesame@127.0.0.1:1/prefix/\n  selector: probe_success{job=\"a\"}\n  ses_when: value == 0\n"
	if c, err := load(t, good); err != nil || c[0].server.address != "http://127.0.0.1:1/prefix" {
		t.Fatal(c, err)
	}
	for _, c := range []struct{ old, new, want string }{
		{"http://", "", ":1: [0].url: must be the server's address"},
		{"probe_success", "1 - probe_success", ":2: [0].selector: must be a plain selector"},
		{`"a"}`, `"a"}[5m]`, "make a recording rule"},
		{"  ses_when: value == 0\n", "", "ses_when: is needed"},
		{"== 0", "is 0", ":3: [0].ses_when: must be the word value"},
		{"== 0", "< 0,5", "a point for decimals"},
		{"== 0", "== 0\n  token: sesame", "token: cannot go together with a user"},
		{"== 0", "== 0\n  password: sesame", "password: needs a user"},
		{"== 0", "== 0\n  headers: {a b: sesame}", "is not an HTTP header"},
		{"== 0", "== 0\n  max_gap: 2d", "max_gap: must be from 1s to 1d"},
		{"== 0", "== 0\n  direction: bidirectional", "is the name of both directions"},
		{"== 0", "== 0\n  level: rsl", "ses_when: cannot go together with level"},
		{"ses_when: value == 0", "level: rsl", "selector: must be only labels"},
		{"ses_when: value == 0", "es: radio_es", "uas: is needed with ses, es or bbe"},
		{"ses_when: value == 0", "level: 'a\"|b'", "level: must be the name of a metric"},
		{"ses_when: value == 0", "level: rsl\n  level_scale: 0", "level_scale: must be what turns a value into dBm"},
		{"== 0", "== 0\n  tls: {ca_file: missing.pem}", "missing.pem: no such file"},
	} {
		_, err := load(t, strings.Replace(good, c.old, c.new, 1))
		if err == nil || !strings.Contains(err.Error(), c.want) || strings.Contains(err.Error(), "sesame") {
			t.Errorf("%s: got %v, want %s", c.new, err, c.want)
		}
	}
}

func TestConditions(t *testing.T) {
	for text, want := range map[string]string{"value == 1": ".#.", "=1": ".#.", "Value!=1": "#.#", "value < 1": "#..", "<= 1e0": "##.", "value>1": "..#", "value >= 1.0": ".##"} {
		var c condition
		got := ""
		if err := c.UnmarshalText([]byte(text)); err != nil {
			t.Error(err)
		}
		for value := range 3 {
			got += map[bool]string{false: ".", true: "#"}[c.holds(float64(value))]
		}
		if got != want {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
}
