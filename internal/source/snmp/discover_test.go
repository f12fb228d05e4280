package snmp

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"availmon/internal/dev/testkit"
)

// discover also checks that what is printed can be pasted under the login, and then reads as it says.
func discover(t *testing.T, address, login string) (text string, config *Config) {
	t.Helper()
	var out bytes.Buffer
	testkit.Must(t, must(loadText(t, login)).Discover(t.Context(), address, &out))
	config, err := loadText(t, login+"\n"+out.String())
	if err != nil {
		t.Fatalf("%v in\n%s", err, &out)
	}
	return out.String(), config
}

func wantLines(t *testing.T, text string, wants ...string) {
	t.Helper()
	for _, want := range wants {
		if !strings.Contains(text, want) {
			t.Errorf("no %s in\n%s", want, text)
		}
	}
}

func TestDiscoverListsRowsByName(t *testing.T) {
	r := newRadio(t, retroactive)
	r.serve(`M.1.1.0 A radio\nagents: []
		M.1.3.0 5000
		M.1.5.0 Hill "7"
		M.2.2.1.2.5 RAU IF
		M.2.2.1.2.2146467000 RLP IF
		M.2.2.1.8.5 1
		M.31.1.1.1.1.2146467000 1/1+3/1
		E.193.81.3.4.5.2.1.1.1.5 100
		E.193.81.3.4.5.2.1.1.3.5 6
		E.193.81.3.4.5.2.1.1.5.5 30
		E.193.81.3.4.5.2.1.1.1.2146467000 100
		E.193.81.3.4.5.2.1.1.3.2146467000 1
		E.193.81.3.4.5.2.1.1.5.2146467000 20
		E.6527.6.1.2.2.7.1.2.1.8.1.9 to the coast
		E.6527.6.1.2.2.7.1.9.1.5.1.9.1.0.0 60
		E.6527.6.1.2.2.7.1.9.1.9.1.9.1.0.0 2
		E.6527.6.1.2.2.7.1.9.1.11.1.9.1.0.0 0
		E.6527.6.1.2.2.7.1.9.1.11.1.9.1.0.1 900
		T.18.6.1.3.5 1
		T.18.7.1.3.5 0
		T.18.7.1.5.5 0
		T.18.10.1.2.5 1
		T.18.10.1.5.5 0
		T.18.10.1.7.5 0`)
	for _, login := range []string{v2cLogin, v3Login} {
		text, config := discover(t, r.conn.LocalAddr().String(), login)
		wantLines(t, text, "# A radio agents: []\n", "profile: ericsson-6600",
			`{link: "hill-7-1-1-3-1", direction: forward, index: 2146467000, name: "1/1+3/1"}  # 1/1+3/1, RLP IF: SES 1, UAS 20`,
			`{link: "hill-7-rau-if", direction: reverse, index: 5, name: "RAU IF"}`, `{link: "hill-7-rau-if-2", direction: forward, index: 5,`,
			`index: 1.9.1}  # to the coast: SES 2, UAS 0`)
		if len(config.Agents) != 4 || strings.Contains(text, "sesame") {
			t.Error(text)
		}
	}
}

func TestDiscoverFallsBack(t *testing.T) {
	t.Parallel()
	r := newRadio(t, retroactive)
	r.serve(stoppedSIAE + "\nM.2.2.1.8.3 2")
	r.do(func() { r.onlyV1 = true })
	text, _ := discover(t, r.conn.LocalAddr().String(), v2cLogin+"\nretries: 0")
	wantLines(t, text, "version: 1", "# Radio 1: performance monitoring is stopped", "profile: if-oper-status", "index: 3}  # down (status 2)")
}

func TestDiscoverSaysWhyItFindsNothing(t *testing.T) {
	r := newRadio(t, retroactive)
	r.serve("M.1.1.0 A toaster")
	for community, want := range map[string]string{"sesame": "(A toaster) has the objects of no profile", "": "with the community public (set SNMP_COMMUNITY"} {
		t.Setenv(communityVariable, community)
		config := must(loadText(t, map[bool]string{true: "timeout: 10ms"}[community == ""]))
		if err := config.Discover(t.Context(), r.conn.LocalAddr().String(), io.Discard); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestDiscoverAndProbeNetSNMP(t *testing.T) {
	t.Parallel()
	program := testkit.Program(t, "snmpd", "/usr/sbin/snmpd")
	address := testkit.FreeAddress(t)
	dir := t.TempDir()
	address = strings.Replace(address, "127.0.0.1", "127.0.0.2", 1) // the test holds that UDP port on the first
	testkit.Must(t, os.WriteFile(filepath.Join(dir, "test.conf"), fmt.Appendf(nil, "agentAddress udp:%s\nrocommunity sesame 127.0.0.0/8\n", address), 0o600))
	agent := exec.Command(program, "-f", "-C", "-c", filepath.Join(dir, "test.conf"), "-I", "-smux", "-Lf", filepath.Join(dir, "log"))
	agent.Env = []string{"SNMP_PERSISTENT_DIR=" + dir, "MIBS="}
	testkit.Must(t, agent.Start())
	defer func() { _, _ = agent.Process.Kill(), agent.Wait() }()
	testkit.Eventually(t, func() error { return must(loadText(t, v2cLogin)).Discover(t.Context(), address, io.Discard) })
	for _, login := range []string{v2cLogin, v2cLogin + "\nversion: 1"} {
		text, config := discover(t, address, login)
		wantLines(t, text, "profile: if-oper-status", `index: 1, name: "lo"}  # lo: up (status 1)`)
		testkit.Must(t, config.Probe(t.Context(), io.Discard))
	}
}
