package snmp

import (
	"strings"
	"testing"
)

func TestFaultsInTheFile(t *testing.T) {
	const good = "community: sesame\nagents:\n- address: '::1'\n  profile: Aviat-G826\n  directions:\n  - {link: 7, direction: up, index: 1}\n"
	if _, err := loadText(t, good); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct{ old, new, want string }{
		{"community: sesame", "", ":3: agents[0].community: is needed, or else v3"},
		{"sesame", strings.Repeat("sesame", 30), "community: is longer than 127 bytes"},
		{"agents:", "version: 3\nagents:", ":2: version: must be 1 or 2c; for version 3, give v3"},
		{"agents:", "interval: 0s\nagents:", ":2: interval: must be from 1s to 15m"},
		{"agents:", "retries: -1\nagents:", ":2: retries: must be from 0 to 5"},
		{"agents:", "v3: {user: noc}\nagents:", ":1: community: cannot go together with v3"},
		{"community: sesame", "v3: {user: noc, auth_password: sesame-sesame}", "v3.auth_protocol: must be one of md5, sha, sha224"},
		{"community: sesame", "v3: {user: noc, auth_protocol: sha, auth_password: sesame}", "v3.auth_password: must be at least 8"},
		{"community: sesame", "v3: {user: noc, priv_protocol: aes, priv_password: sesame-sesame}", "no privacy without authentication"},
		{"'::1'", "udp://radio", ":3: agents[0].address: must be a host name"},
		{"'::1'", "radio:0", ":3: agents[0].address: must be a host name"},
		{"Aviat-G826", "other", ":4: agents[0].profile: must be one of aviat-g826, cambium-ptp650"},
		{"profile: Aviat-G826", "counting: late", "counting: must be retroactive or delayed"},
		{"profile: Aviat-G826", "oids: {ses: 1.3.*}", "needs a profile, or oids with ses and uas"},
		{"profile: Aviat-G826", "oids: {ses: 1.3.*, uas: .iso.3.*}", "has the same OID for ses and uas"},
		{"profile: Aviat-G826", "oids: {ses: 1.3.1, uas: 1.3.2}", "has an index, but no OID has a *"},
		{"profile: Aviat-G826", "oids: {ses: 1.3.*, uas: 'X::uas.*'}", `"X::uas.1" is not a numeric OID`},
		{"Aviat-G826", "missing.yaml", "missing.yaml: no such file"},
		{"profile: Aviat-G826", "oids: {status: 1.3.*}", "has a status, and needs up"},
		{"profile: Aviat-G826", "oids: {status: 1.3.*, up: [1], down: [1]}", "the same value in up and down"},
		{"Aviat-G826", "Aviat-G826\n  oids: {status: 1.3.*, up: [1]}", "has both a status and counters"},
		{"Aviat-G826", "Aviat-G826\n  oids: {up: [1]}", "has up or down, but no status"},
		{"Aviat-G826", "Aviat-G826\n  oids: {period: 1s}", "a period that is not from 1m to 1d"},
		{"Aviat-G826", "Aviat-G826\n  oids: {previous: {ses: 1.3.1, uas: 1.3.2}}", "has previous, and needs the period"},
		{"Aviat-G826", "Aviat-G826\n  oids: {history: {ses: 1.3.1.n}}", "needs both ses and uas in previous and in history"},
		{"Aviat-G826", "Aviat-G826\n  oids: {history: {ses: 1.3.1, uas: 1.3.2}}", "have no n to put the row's number in"},
		{"Aviat-G826", "Aviat-G826\n  oids: {history: {ses: 1.3.1.n, uas: 1.3.2.n, rows: 0}}", "rows are not from 1 to 1000"},
		{"Aviat-G826", "Aviat-G826\n  oids: {elapsed: 1.3.n}", `"1.3.n" is not a numeric OID`},
		{", index: 1", "", ":6: agents[0].directions[0]: needs an index"},
		{"link: 7,", "", "directions[0].link: is empty"},
		{"direction: up", "direction: Bidirectional", "is the name of both directions together"},
		{"1}\n", "1}\n  - {link: 7, direction: UP, index: 2}", ":7: agents[0].directions[1].direction: UP of 7 is polled twice"},
		{"1}\n", "1}\n  - {link: 7, direction: b, index: 2}\n  - {link: 7, direction: c, index: 3}", "c would be a third direction of 7"},
	} {
		_, err := loadText(t, strings.Replace(good, c.old, c.new, 1))
		if err == nil || !strings.Contains(err.Error(), c.want) || strings.Contains(err.Error(), "sesame") {
			t.Errorf("%s: got %v, want %s", c.new, err, c.want)
		}
	}
}
