package main

import (
	"fmt"
	"log/slog"
	"os"
	"strings"
	"testing"

	"availmon/internal/config"
	"availmon/internal/daemon"
	"availmon/internal/dev/daemontest"
	"availmon/internal/dev/testkit"
	"availmon/internal/node/control"
)

func TestHealth(t *testing.T) {
	site := daemontest.New(t, "")
	expect := func(want string, flags ...string) {
		t.Helper()
		var out strings.Builder
		root := newRoot()
		root.SetOut(&out)
		root.SetArgs(append([]string{"health", "--timeout", "1m", "--config", site.ConfigFile}, flags...))
		if got := fmt.Sprint(root.Execute(), " ", out.String()); !strings.Contains(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	expect("no daemon is running on " + site.Dir)
	if files, _ := os.ReadDir(site.Dir); len(files) != 1 {
		t.Errorf("asking left %v", files)
	}
	expect("must be more than zero", "--timeout", "0s")

	site.Start()
	expect("<nil> ready\n")
	site.Stop()
	expect("no daemon is running")

	site.Configure(fmt.Sprintf("nats: {url: %q}", "nats://"+testkit.FreeAddress(t)))
	cfg, err := config.Load(site.ConfigFile)
	testkit.Must(t, err)
	site.Daemon, err = daemon.Start(t.Context(), cfg, slog.New(slog.DiscardHandler))
	testkit.Must(t, err)
	expect("not ready: ")
	site.Stop()

	hung, err := control.Listen(cfg.DataDir)
	testkit.Must(t, err)
	defer hung.Close()
	expect("did not answer in time", "--timeout", "50ms")
}
