package snmp

import (
	"bytes"
	"strings"
	"testing"
	"time"
)

// stoppedSIAE has the shape of a radio whose monitoring was never started: it has no counter table.
const stoppedSIAE = `M.1.3.0 5000
	E.3373.1103.11.3.1.2.7 2
	E.3373.1103.11.3.1.3.7 Radio 1
	E.3373.1103.11.5.0 10
	E.3373.1103.11.6.0 10`

func TestProbe(t *testing.T) {
	t.Parallel()
	r := newRadio(t, retroactive)
	r.do(func() { r.ses, r.uas = 3, 40 })
	var table bytes.Buffer
	if err := r.config(t, v3Login, plainOIDs).Probe(t.Context(), &table); err != nil || !strings.HasSuffix(table.String(), "north-1  forward    3    40\n") {
		t.Error(table.String(), err)
	}
	for want, settings := range map[string][]string{
		"1.3.6.1.9.7 does not exist on the agent": {v2cLogin, "profile: aviat-g826", "oids: {uas: 1.3.6.1.9.*}"},
		"1.3.6.1.8.7 does not exist on the agent": {v2cLogin, "version: v1", "profile: aviat-g826", "oids: {uas: 1.3.6.1.8.*}"},
		"silent if the community is wrong":        {"community: sesamo", plainOIDs, "timeout: 10ms"},
	} {
		if err := r.config(t, settings...).Probe(t.Context(), &table); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "sesam") {
			t.Errorf("got %v, want %s", err, want)
		}
	}

	r.serve("M.1.3.0 5000\nE.32473.1.7 28217053395\nE.32473.2.7 18446744073709551615\nM.2.2.1.8.7 7")
	for setting, want := range map[string]string{plainOIDs: "28217053395  18446744073709551615\n", "profile: if-oper-status": "down (status 7)\n"} {
		if err := r.config(t, v2cLogin, setting).Probe(t.Context(), &table); err != nil || !strings.HasSuffix(table.String(), want) {
			t.Error(table.String(), err)
		}
	}
}

func TestProbeSaysThatMonitoringIsStopped(t *testing.T) {
	t.Parallel()
	r := newRadio(t, retroactive)
	r.serve(stoppedSIAE)
	var table bytes.Buffer
	if err := r.config(t, v2cLogin, "profile: siae-pmg828").Probe(t.Context(), &table); err == nil || !strings.Contains(err.Error(), "monitoring is stopped, and must be started") {
		t.Error(err)
	}

	// Other equipment does not say so, but its uptime goes on while it counts no second.
	r = newRadio(t, retroactive)
	r.do(func() { r.layout = func(string) (int, bool) { r.uptime += uint32(time.Second / tick); return 0, true } })
	if err := r.config(t, v2cLogin, "profile: ericsson-6600").Probe(t.Context(), &table); err != nil || !strings.Contains(table.String(), "monitoring may be stopped") {
		t.Error(table.String(), err)
	}
}
