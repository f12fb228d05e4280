package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"availmon/internal/dev/daemontest"
	"availmon/internal/dev/testkit"
)

func runSimulate(t *testing.T, args ...string) error {
	_, err := runWithInput(t, "", append([]string{"simulate", "--url", testkit.FreeAddress(t)}, args...)...) // never the default port
	return err
}

func TestSimulateFeedsADaemonThatReadsItsConfig(t *testing.T) {
	file := filepath.Join(t.TempDir(), "fleet.yaml")
	for range 2 {
		if err := runSimulate(t, "--links=3", "--write-config", file); err != nil {
			t.Fatal(err)
		}
	}
	if err := runSimulate(t, "--links=4", "--write-config", file); !errors.Is(err, os.ErrExist) {
		t.Errorf("over another config: %v", err)
	}
	config, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	address := testkit.FreeAddress(t)
	site := daemontest.Start(t, fmt.Sprintf("%snats: {listen: %q}\n", config, address))
	if err := runSimulate(t, "--links=3", "--history=30d", "--live=false", "--url", "nats://"+address); err != nil {
		t.Fatal(err)
	}
	testkit.Eventually(t, func() error {
		if seconds := site.Report("link=sim-0003").Links[0].Scopes["reverse"].Observed(); seconds < 29*86400 || seconds > 30*86400 {
			return fmt.Errorf("%d s observed, want 30 days less any gaps", seconds)
		}
		return nil
	})
}

func TestSimulateRefusesBadFlags(t *testing.T) {
	for args, want := range map[string]string{
		"--links=0":                 "--links is 0",
		"--history=-1d":             "negative",
		"--history=0s --live=false": "nothing to publish",
		"--url=ftp://127.0.0.1":     "not a NATS URL",
	} {
		if err := runSimulate(t, strings.Fields(args)...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", args, err, want)
		}
	}
}
