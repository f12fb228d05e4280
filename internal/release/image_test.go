//go:build release && linux

package main

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/model"
	"availmon/internal/dev/testkit"
)

// engine is podman with images and containers of its own. It pulls nothing, and its containers have no network.
type engine struct {
	t       *testing.T
	command []string
}

func newEngine(t *testing.T) *engine {
	podman := testkit.Program(t, "podman")
	runc := testkit.Program(t, "runc")
	if os.Geteuid() != 0 {
		testkit.Skip(t, "running a container takes root")
	}
	dir, err := os.MkdirTemp("", "podman") // a test's own has too long a name for it
	testkit.Must(t, err)
	e := &engine{t, []string{
		podman, "--root", dir + "/root", "--runroot", dir + "/run", "--tmpdir", dir + "/tmp",
		"--runtime", runc, "--storage-driver", "vfs", "--cgroup-manager", "cgroupfs", "--events-backend", "none",
	}}
	t.Cleanup(func() { testkit.Must(t, os.RemoveAll(dir)) })
	return e
}

func (e *engine) run(args ...string) string {
	e.t.Helper()
	return run(e.t, checkout, slices.Concat(e.command, args)...)
}

// try returns what a command wrote to standard output.
func (e *engine) try(args ...string) (string, error) {
	var complaints strings.Builder
	cmd := exec.Command(e.command[0], slices.Concat(e.command[1:], args)...)
	cmd.Stderr = &complaints
	out, err := cmd.Output()
	if err != nil {
		err = fmt.Errorf("%s: %w: %s%s", args, err, out, &complaints)
	}
	return string(out), err
}

// goImage returns the name of the image in which the Dockerfile must build.
func goImage(t *testing.T) string {
	version := strings.TrimSpace(run(t, checkout, "go", "list", "-m", "-f", "{{.GoVersion}}"))
	return "golang:" + version[:strings.LastIndex(version, ".")]
}

// build builds the Dockerfile as it is. Busybox and this machine's Go stand in for the Go image.
func (e *engine) build() {
	t := e.t
	root := e.t.TempDir()
	for _, folder := range []string{"bin", "tmp", "etc/ssl/certs"} {
		testkit.Must(t, os.MkdirAll(filepath.Join(root, folder), 0o755))
	}
	busybox := testkit.Program(t, "busybox")
	run(t, root, "cp", busybox, "bin/busybox")
	for _, name := range []string{"sh", "mkdir"} {
		testkit.Must(t, os.Symlink("busybox", filepath.Join(root, "bin", name)))
	}
	run(t, root, "cp", "-L", "/etc/ssl/certs/ca-certificates.crt", "etc/ssl/certs/")
	archive := filepath.Join(t.TempDir(), "root.tar")
	run(t, root, "tar", "cf", archive, ".")
	load := []string{"import"}
	for _, variable := range []string{"PATH=/usr/local/go/bin:/bin", "GOMODCACHE=/modules", "GOCACHE=/cache", "GOPROXY=off", "GOTOOLCHAIN=local"} {
		load = append(load, "--change", "ENV "+variable)
	}
	e.run(append(load, archive, goImage(t))...)

	run(t, checkout, "go", "mod", "download")
	folders := strings.Split(run(t, checkout, "go", "env", "GOROOT", "GOMODCACHE", "GOCACHE"), "\n")
	e.run("build", "--pull=never", "--network=none", "--format=docker", "--layers=false", "--build-arg", "VERSION=1.2.3", "--tag", "availmon",
		"--volume", folders[0]+":/usr/local/go:ro", "--volume", folders[1]+":/modules:ro", "--volume", folders[2]+":/cache", ".")
}

// start runs the image in the background, with flags, until the test ends.
func (e *engine) start(name string, flags []string, args ...string) {
	e.t.Helper()
	e.t.Cleanup(func() {
		if e.t.Failed() {
			e.t.Logf("the log of %s:\n%s", name, e.run("logs", name))
		}
		e.run("rm", "--force", "--time=0", name)
	})
	e.run(slices.Concat([]string{
		"run", "--detach", "--name", name, "--pull=never", "--network=none", "--log-driver=k8s-file",
		"--ulimit", "nofile=1024:1024", "--ulimit", "nproc=1024:1024",
	}, flags, []string{"availmon"}, args)...)
}

func (e *engine) awaitHealth(name string) {
	e.t.Helper()
	testkit.Eventually(e.t, func() error {
		_, err := e.try("healthcheck", "run", name)
		return err
	})
}

func (e *engine) report(name string, args ...string) (report model.Report, err error) {
	out, err := e.try(append([]string{"exec", name, "availmon", "report", "--format=json"}, args...)...)
	if err == nil {
		err = json.Unmarshal([]byte(out), &report)
	}
	return report, err
}

// composeFlags returns the restrictions that the Compose file puts on the daemon.
func composeFlags(t *testing.T) []string {
	var compose struct {
		Services map[string]struct {
			ReadOnly bool     `yaml:"read_only"`
			CapDrop  []string `yaml:"cap_drop"`
			Tmpfs    []string
		}
	}
	testkit.Must(t, yaml.Unmarshal([]byte(read(t, checkout, "configs/compose/compose.yaml")), &compose))
	service := compose.Services["availmon"]
	if !service.ReadOnly || len(service.CapDrop) != 1 || len(service.Tmpfs) != 1 {
		t.Fatalf("the restrictions are %+v", service)
	}
	// Docker adds no writable folders of its own.
	return []string{"--read-only", "--read-only-tmpfs=false", "--cap-drop", service.CapDrop[0], "--tmpfs", service.Tmpfs[0]}
}

func TestImage(t *testing.T) {
	contains(t, read(t, checkout, "Dockerfile"), " "+goImage(t)+" ")
	e := newEngine(t)
	e.build()

	// The image has no time zones of its own.
	settings := t.TempDir()
	testkit.Must(t, os.Chmod(settings, 0o755))
	for name, text := range map[string]string{
		"availmon.yaml": read(t, checkout, "configs/container.yaml") + "timezone: Europe/Berlin\n",
		"outage.csv":    "time,link,direction,ses,seconds\n2025-03-01T10:00:00Z,hop,forward,1,12\n2025-03-01T10:00:12Z,hop,forward,0,60\n",
	} {
		testkit.Must(t, os.WriteFile(filepath.Join(settings, name), []byte(text), 0o644))
	}
	for name, flags := range map[string][]string{
		"plain":   {"--volume", settings + "/outage.csv:/etc/availmon/outage.csv:ro"},
		"compose": append(composeFlags(t), "--volume", settings+":/etc/availmon:ro"),
	} {
		t.Run(name, func(t *testing.T) {
			e := &engine{t, e.command}
			flags := append(flags, "--volume", name+":/data")
			e.start(name, flags)
			e.awaitHealth(name)
			contains(t, e.run("exec", name, "availmon", "--version"), " 1.2.3\n")
			contains(t, e.run("inspect", "--format", "{{.Config.User}}", name), "65532")
			e.run("exec", name, "availmon", "import", "/etc/availmon/outage.csv")
			e.run("exec", name, "availmon", "backup", "/data/backup.db")
			e.run("exec", name, "availmon", "verify", "/data/backup.db")
			for _, format := range []string{"pdf", "xlsx"} {
				e.run("exec", name, "availmon", "report", "--year=2025", "--format", format, "--output", "/tmp/report")
			}
			e.run("stop", "--time=60", name)
			contains(t, e.run("inspect", "--format", "exit {{.State.ExitCode}}", name), "exit 0")

			e.start(name+"-again", flags)
			e.awaitHealth(name + "-again")
			report, err := e.report(name+"-again", "--year=2025")
			testkit.Must(t, err)
			text, _ := json.Marshal(report)
			contains(t, string(text), `"id":"hop"`, `"unavailable_seconds":12,`)
		})
	}

	t.Run("demo", func(t *testing.T) {
		e := &engine{t, e.command}
		e.start("demo", append(composeFlags(t), "--no-healthcheck"), "run", "--demo")
		testkit.Eventually(t, func() error {
			report, err := e.report("demo", "--server=127.0.0.1:9827")
			if err == nil && (!report.Simulated || report.Worst() != figure.Breached) {
				err = fmt.Errorf("the demo has %d links, at worst %s", len(report.Links), report.Worst())
			}
			return err
		})
		e.run("cp", "demo:/usr/share/doc/availmon/"+noticesName, settings)
		contains(t, read(t, settings, noticesName), "go.etcd.io/bbolt")
	})
}
