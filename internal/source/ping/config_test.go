package ping

import (
	"strings"
	"testing"

	"availmon/internal/dev/sourcetest"
	"availmon/internal/files/yamlfile"
	"availmon/internal/source"
)

func load(t testing.TB, text string) (*Config, error) {
	c := new(Config)
	return c, sourcetest.Load(t, text, c, func(file *yamlfile.File, named source.Directions) { c.Check(file, nil, named) })
}

func TestFaultsInTheFile(t *testing.T) {
	const good = "targets:\n- {link: a, address: '[::1]'}\n"
	if c, err := load(t, good); err != nil || c.Targets[0] != (target{Link: "a", Direction: "forward", Address: "::1"}) || *c.Probes != 4 {
		t.Fatal(c, err)
	}
	for _, c := range []struct{ old, new, want string }{
		{good, "probes: 4", "targets: lists nothing to ping"},
		{"targets:", "probes: 11\ntargets:", ":1: probes: must be from 1 to 10"},
		{"targets:", "timeout: 1m\ntargets:", ":1: timeout: must be from"},
		{"[::1]", "", ":2: targets[0].address: must be a host name or IP address"},
		{"[::1]", "127.0.0.1:80", "with no port"},
		{"[::1]", "127.0.0.256", "must be a host name or IP address"},
		{"[::1]", "ff02::1", "must be the address of one host"},
		{"[::1]", "0.0.0.0", "must be the address of one host"},
		{"link: a, ", "", "targets[0].link: is empty"},
		{"}\n", "}\n- {link: a, address: localhost}", ":3: targets[1].direction: forward of a is polled twice"},
	} {
		if _, err := load(t, strings.Replace(good, c.old, c.new, 1)); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %s", c.new, err, c.want)
		}
	}
}
