// Command release builds the archives and Debian packages of a version, with
// their checksums. It runs at the top of the checkout:
//
//	go run ./internal/release -version 1.0.0
package main

import (
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// targets are Unix only, as the store is. Debian has the same names for these architectures.
var targets = []string{"linux/amd64", "linux/arm64", "darwin/amd64", "darwin/arm64"}

var versionForm = regexp.MustCompile(`^\d+\.\d+\.\d+(-[0-9A-Za-z.]+)?$`)

// release is one version, to be built from a checkout.
type release struct {
	source, out string
	version     string
	targets     []string
	date        time.Time // of every file, so that the same commit gives the same bytes
}

func main() {
	r := release{source: "."}
	flag.StringVar(&r.version, "version", "", "the `version`, such as 1.0.0 or 1.1.0-rc.1")
	flag.StringVar(&r.out, "out", "dist", "the `folder` to write to")
	list := flag.String("targets", strings.Join(targets, ","), "the `systems` to build for")
	notices := flag.String("notices", "", "write only the licence notices of the first target, to this `file`")
	flag.Parse()
	r.version = strings.TrimPrefix(r.version, "v")
	r.targets = strings.Split(*list, ",")
	r.date = commitDate(r.source)
	var err error
	switch {
	case flag.NArg() > 0:
		err = fmt.Errorf("%q is not a flag; see -help", flag.Arg(0))
	case *notices != "":
		err = r.writeNotices(*notices)
	default:
		err = r.build(os.Stdout)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "release:", err)
		os.Exit(1)
	}
}

// commitDate returns the date of the last commit, or outside a git checkout the present.
func commitDate(source string) time.Time {
	out, _ := exec.Command("git", "-C", source, "log", "-1", "--format=%ct").Output()
	if second, err := strconv.ParseInt(strings.TrimSpace(string(out)), 10, 64); err == nil {
		return time.Unix(second, 0)
	}
	return time.Now()
}

func (r *release) check() error {
	if !versionForm.MatchString(r.version) {
		return fmt.Errorf("-version is %q, not a version such as 1.0.0 or 1.1.0-rc.1", r.version)
	}
	for _, target := range r.targets {
		if !slices.Contains(targets, target) {
			return fmt.Errorf("%q is not one of the targets %s", target, strings.Join(targets, ", "))
		}
	}
	if _, err := os.Stat(filepath.Join(r.source, "cmd/availmon")); err != nil {
		return errors.New("run this at the top of the checkout")
	}
	return nil
}

// build writes the release's files, and names each to progress.
func (r *release) build(progress io.Writer) error {
	if err := r.check(); err != nil {
		return err
	}
	manual, err := readManual(r.source)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(r.out, 0o755); err != nil {
		return err
	}
	var sums []byte
	save := func(name string, data []byte, err error) error {
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		sums = fmt.Appendf(sums, "%x  %s\n", sha256.Sum256(data), name)
		fmt.Fprintln(progress, filepath.Join(r.out, name))
		return os.WriteFile(filepath.Join(r.out, name), data, 0o644)
	}
	for _, target := range r.targets {
		system, arch, _ := strings.Cut(target, "/")
		program, err := r.compile(system, arch)
		if err != nil {
			return err
		}
		notices, err := r.notices(system, arch)
		if err != nil {
			return err
		}
		manual := append(slices.Clone(manual), file{noticesName, 0o644, notices})
		folder := fmt.Sprintf("availmon_%s_%s_%s", r.version, system, arch)
		archive, err := tarball(under(folder, append(slices.Clone(manual), file{"availmon", 0o755, program})), r.date)
		if err := save(folder+".tar.gz", archive, err); err != nil {
			return err
		}
		if system == "linux" {
			deb, err := r.deb(arch, program, manual)
			if err := save(fmt.Sprintf("availmon_%s_%s.deb", r.version, arch), deb, err); err != nil {
				return err
			}
		}
	}
	return save("SHA256SUMS", sums, nil)
}

// writeNotices serves the Dockerfile, which compiles by itself.
func (r *release) writeNotices(path string) error {
	system, arch, _ := strings.Cut(r.targets[0], "/")
	notices, err := r.notices(system, arch)
	if err != nil {
		return err
	}
	return os.WriteFile(path, notices, 0o644)
}

// goCommand returns the output of the go command, set up for a system.
func (r *release) goCommand(system, arch string, args ...string) ([]byte, error) {
	var complaints strings.Builder
	cmd := exec.Command("go", args...)
	cmd.Dir = r.source
	cmd.Env = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+system, "GOARCH="+arch)
	cmd.Stderr = &complaints
	out, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("go %s for %s/%s: %w\n%s", args[0], system, arch, err, &complaints)
	}
	return out, nil
}

// compile returns the static binary. Its flags are the Dockerfile's.
func (r *release) compile(system, arch string) ([]byte, error) {
	folder, err := os.MkdirTemp("", "availmon-release-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(folder)
	path := filepath.Join(folder, "availmon")
	flags := "-s -w -X availmon/internal/version.release=" + r.version
	if _, err := r.goCommand(system, arch, "build", "-trimpath", "-ldflags", flags, "-o", path, "./cmd/availmon"); err != nil {
		return nil, err
	}
	return os.ReadFile(path)
}
