//go:build release && linux

package main

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/model"
	"availmon/internal/dev/testkit"
)

// start runs a daemon, and returns a function that stops it as a service manager does.
func start(t *testing.T, cmd *exec.Cmd) (stop func()) {
	var log strings.Builder
	cmd.Stdout, cmd.Stderr = &log, &log
	testkit.Must(t, cmd.Start())
	stop = func() {
		if cmd.ProcessState != nil {
			return
		}
		_ = cmd.Process.Signal(syscall.SIGTERM)
		if err := cmd.Wait(); err != nil || t.Failed() {
			t.Errorf("%s ended with %v:\n%s", cmd, err, &log)
		}
	}
	t.Cleanup(stop)
	return stop
}

func get(address string) ([]byte, error) {
	reply, err := http.Get(address)
	if err != nil {
		return nil, err
	}
	defer reply.Body.Close()
	if reply.StatusCode != http.StatusOK {
		return nil, fmt.Errorf("%s: %s", address, reply.Status)
	}
	return io.ReadAll(reply.Body)
}

// seeDemo waits until the demo has its year of history, and asks for what is embedded in the binary.
func seeDemo(t *testing.T, address string) {
	t.Helper()
	testkit.Eventually(t, func() error {
		var report model.Report
		body, err := get("http://" + address + "/api/v1/report?periods=false&forecast=false")
		if err == nil {
			err = json.Unmarshal(body, &report)
		}
		if err == nil && (!report.Simulated || len(report.Links) < 30 || report.Worst() != figure.Breached) {
			err = fmt.Errorf("the demo has %d links, at worst %s", len(report.Links), report.Worst())
		}
		return err
	})
	for path, want := range map[string]string{"/": "<html", "/api/v1/report?link=north-1&format=pdf": "%PDF"} {
		body, err := get("http://" + address + path)
		testkit.Must(t, err)
		contains(t, string(body), want)
	}
}

// runDemo runs an installed binary in an empty folder.
func runDemo(t *testing.T, program string) {
	t.Helper()
	dir := t.TempDir()
	address := testkit.FreeAddress(t)
	yaml := fmt.Sprintf("http: {listen: %q}\nnats: {listen: \"127.0.0.1:0\"}\n", address)
	testkit.Must(t, os.WriteFile(filepath.Join(dir, "ports.yaml"), []byte(yaml), 0o600))
	cmd := exec.Command(program, "run", "--demo", "--config", "ports.yaml")
	cmd.Dir = dir
	defer start(t, cmd)()
	seeDemo(t, address)
}

func TestInstallFromARelease(t *testing.T) {
	dist := t.TempDir()
	target := "linux/" + runtime.GOARCH
	run(t, checkout, "go", "run", "./internal/release", "-version", "v1.2.3", "-targets", target, "-out", dist)
	folder, deb := "availmon_1.2.3_linux_"+runtime.GOARCH, "availmon_1.2.3_"+runtime.GOARCH+".deb"
	contains(t, run(t, dist, "sha256sum", "--check", "SHA256SUMS"), folder+".tar.gz", deb)

	t.Run("archive", func(t *testing.T) {
		run(t, dist, "tar", "xzf", folder+".tar.gz")
		contains(t, run(t, filepath.Join(dist, folder), "./availmon", "--version"), " 1.2.3\n")
		contains(t, read(t, dist, folder, noticesName), "go.etcd.io/bbolt")
		run(t, filepath.Join(dist, folder), "./availmon", "check", "--config", "configs/availmon.yaml")
	})

	t.Run("package", func(t *testing.T) {
		testkit.Program(t, "systemd-sysusers")
		if os.Geteuid() != 0 {
			testkit.Skip(t, "installing a package takes root")
		}
		root := t.TempDir()
		testkit.Must(t, os.MkdirAll(filepath.Join(root, "var/lib/dpkg"), 0o755))
		dpkg := func(args ...string) string {
			return run(t, dist, append([]string{
				testkit.Program(t, "dpkg"), "--root", root, "--log", filepath.Join(dist, "dpkg.log"),
				"--force-script-chrootless", "--force-depends", "--path-include=/usr/share/doc/*",
			}, args...)...)
		}
		dpkg("--install", deb)
		contains(t, read(t, root, "etc/passwd"), "availmon:")
		contains(t, read(t, root, "lib/systemd/system/availmon.service"), "User=availmon")
		contains(t, read(t, root, "usr/share/doc/availmon/docs/install.md"), "systemctl")
		contains(t, read(t, root, "usr/share/doc/availmon", noticesName), "go.etcd.io/bbolt")
		program := filepath.Join(root, "usr/bin/availmon")
		config := filepath.Join(root, configPath)
		run(t, root, program, "check", "--config", config)
		runDemo(t, program)

		// An upgrade keeps the operator's config, and not even a purge takes the store.
		store := filepath.Join(root, "var/lib/availmon/availmon.db")
		testkit.Must(t, os.MkdirAll(filepath.Dir(store), 0o750))
		for _, path := range []string{config, store} {
			testkit.Must(t, os.WriteFile(path, []byte("# mine"), 0o600))
		}
		dpkg("--install", deb)
		contains(t, read(t, config), "# mine")
		dpkg("--purge", "availmon")
		contains(t, read(t, store), "# mine")
		if _, err := os.Stat(program); err == nil {
			t.Error("the purge left the program")
		}
	})
}

// This installs the last commit, not the working tree.
func TestInstallFromAClone(t *testing.T) {
	source, err := filepath.Abs(checkout)
	testkit.Must(t, err)
	dir := t.TempDir()
	run(t, dir, "git", "clone", "--quiet", "file://"+source, "clone")
	run(t, filepath.Join(dir, "clone"), "env", "CGO_ENABLED=0", "GOBIN="+dir, "go", "install", "-trimpath", "./cmd/availmon")
	testkit.Must(t, os.RemoveAll(filepath.Join(dir, "clone")))
	runDemo(t, filepath.Join(dir, "availmon"))
}
