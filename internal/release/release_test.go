package main

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"availmon/internal/config"
	"availmon/internal/dev/testkit"
)

const checkout = "../.."

// run returns the output of a command that must work.
func run(t *testing.T, dir string, command ...string) string {
	t.Helper()
	cmd := exec.Command(command[0], command[1:]...)
	cmd.Dir = dir
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", command, err, out)
	}
	return string(out)
}

func contains(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("no %q in:\n%s", part, text)
		}
	}
}

func read(t *testing.T, path ...string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(path...))
	testkit.Must(t, err)
	return string(data)
}

func TestBadRequestsWriteNothing(t *testing.T) {
	for want, r := range map[string]release{
		`-version is ""`:          {source: checkout},
		`-version is "1.0.0 -X"`:  {source: checkout, version: "1.0.0 -X"},
		`"windows/amd64" is not`:  {source: checkout, version: "1.0.0", targets: []string{"linux/amd64", "windows/amd64"}},
		"the top of the checkout": {source: ".", version: "1.0.0"},
	} {
		r.out = filepath.Join(t.TempDir(), "dist")
		if err := r.build(io.Discard); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
		if _, err := os.Stat(r.out); err == nil {
			t.Errorf("%s: the folder was made", want)
		}
	}
}

func TestDpkgReadsThePackage(t *testing.T) {
	dpkgDeb := testkit.Program(t, "dpkg-deb")
	dir := t.TempDir()
	r := release{source: checkout, version: "1.1.0-rc.1", date: time.Unix(1.7e9, 0)}
	for _, program := range []string{"odd", "even"} { // members of an ar file are padded
		manual := []file{{"docs/é.md", 0o644, []byte(program)}}
		deb, err := r.deb("arm64", []byte(program), manual)
		testkit.Must(t, err)
		if again, _ := r.deb("arm64", []byte(program), manual); !bytes.Equal(deb, again) {
			t.Error("the same input gave another package")
		}
		testkit.Must(t, os.WriteFile(filepath.Join(dir, "a.deb"), deb, 0o600))
		contains(t, run(t, dir, dpkgDeb, "--field", "a.deb"), "Version: 1.1.0~rc.1\n", "Architecture: arm64\n")
		run(t, dir, dpkgDeb, "--extract", "a.deb", program)
		contains(t, read(t, dir, program, "usr/bin/availmon"), program)
		contains(t, read(t, dir, program, "lib/systemd/system/availmon-collect.service"), "availmon collect")
		contains(t, read(t, dir, program, "usr/share/doc/availmon/docs/é.md"), program)
	}
}

func TestNoticesCoverAllThatIsLinked(t *testing.T) {
	r := release{source: checkout}
	text, err := r.notices("linux", "amd64")
	testkit.Must(t, err)
	t.Setenv("GOOS", "linux")
	t.Setenv("CGO_ENABLED", "0")
	linked := run(t, checkout, "go", "list", "-deps", "-f", "{{with .Module}}{{if not .Main}}{{.Path}} {{.Version}}: {{end}}{{end}}", "./cmd/availmon")
	wanted := append(strings.Split(linked, "\n"), "\nGo go1.", "Apache License", ": NOTICE\n", ": s2/LICENSE\n", ": THIRD_PARTY_LICENSES/Cephes-LICENSE\n")
	if strings.Contains(run(t, checkout, "go", "list", "-deps", "./cmd/availmon"), "/gofont/") {
		wanted = append(wanted, "Bigelow & Holmes")
	}
	for _, part := range wanted {
		if !bytes.Contains(text, []byte(part)) {
			t.Errorf("the notices lack %q", part)
		}
	}
	if bytes.Contains(text, []byte("chromedp")) {
		t.Error("the notices have a module that only tests use")
	}
	bare := module{Path: "example.com/bare", Dir: t.TempDir(), folders: map[string]bool{".": true}}
	_, err = bare.appendNotices(nil)
	contains(t, fmt.Sprint(err), "example.com/bare has no licence file")
}

func TestManualNeedsNoSource(t *testing.T) {
	if _, err := os.Stat(filepath.Join(checkout, ".git")); err != nil {
		t.Skip("this is not a git checkout")
	}
	testkit.Program(t, "git")
	manual, err := readManual(checkout)
	testkit.Must(t, err)
	for _, f := range manual {
		if strings.HasPrefix(f.name, "configs/") && bytes.Contains(f.data, []byte(" build: ")) {
			t.Errorf("%s builds an image, but the Dockerfile and the source are not shipped", f.name)
		}
	}
	if !slices.ContainsFunc(manual, func(f file) bool { return f.name == "configs/systemd/availmon.service" }) {
		t.Error("the unit is not shipped")
	}
}

func TestShippedConfigsLoad(t *testing.T) {
	for name, dataDir := range map[string]string{"systemd/availmon.yaml": "/var/lib/availmon", "container.yaml": "/data"} {
		cfg, err := config.Load(filepath.Join(checkout, "configs", name))
		testkit.Must(t, err)
		if cfg.DataDir != dataDir {
			t.Errorf("%s keeps its data in %s, but can write only %s", name, cfg.DataDir, dataDir)
		}
	}
}

func TestSystemdFindsTheUnitsSoundAndHardened(t *testing.T) {
	for _, name := range []string{"availmon.service", "availmon-collect.service"} {
		analyze := testkit.Program(t, "systemd-analyze")
		unit := filepath.Join(t.TempDir(), name)
		// Verify wants the programs to exist.
		text := strings.NewReplacer("/usr/bin/availmon", "/bin/true", "/bin/kill", "/bin/true").Replace(read(t, checkout, "configs/systemd", name))
		testkit.Must(t, os.WriteFile(unit, []byte(text), 0o644))
		if out := run(t, "", analyze, "verify", unit); strings.Contains(out, name) {
			t.Error(out)
		}
		t.Log(run(t, "", analyze, "security", "--offline=true", "--threshold=20", unit))
	}
}
