//go:build release && linux

package main

import (
	"debug/elf"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"testing"

	"availmon/internal/dev/testkit"
)

// image is what following the Dockerfile without a container engine gives.
type image struct {
	root, workdir           string
	user                    syscall.Credential
	env                     []string
	entrypoint, cmd, health []string
}

// buildContext copies what .dockerignore lets in.
func buildContext(t *testing.T) string {
	dir := t.TempDir()
	for line := range strings.Lines(read(t, checkout, ".dockerignore")) {
		if path, kept := strings.CutPrefix(strings.TrimSpace(line), "!"); kept {
			run(t, checkout, "cp", "-r", "--parents", path, dir)
		}
	}
	return dir
}

// buildImage runs the first stage's commands on this machine, and lays out the second in a folder.
func buildImage(t *testing.T) *image {
	src, img := buildContext(t), &image{root: t.TempDir()}
	testkit.Must(t, os.Chmod(img.root, 0o755))
	for line := range strings.Lines(strings.ReplaceAll(read(t, checkout, "Dockerfile"), "\\\n", "")) {
		instruction, rest, _ := strings.Cut(strings.TrimSpace(line), " ")
		switch words := strings.Fields(rest); instruction {
		case "RUN":
			run(t, src, "env", "VERSION=1.2.3", "TARGETARCH="+runtime.GOARCH, "sh", "-c", rest)
		case "COPY":
			if words[0] != "--from=build" {
				continue // the context is there already
			}
			from, to := strings.Replace(words[len(words)-2], "/src", src, 1), filepath.Join(img.root, words[len(words)-1])
			testkit.Must(t, os.MkdirAll(filepath.Dir(to), 0o755))
			run(t, "", "cp", "-rL", from, to)
			if owner, has := strings.CutPrefix(words[1], "--chown="); has && os.Geteuid() == 0 {
				run(t, "", "chown", owner, to)
			}
		case "ENV":
			img.env = append(img.env, rest)
		case "USER":
			_, err := fmt.Sscanf(rest, "%d:%d", &img.user.Uid, &img.user.Gid)
			testkit.Must(t, err)
		case "WORKDIR":
			img.workdir = rest
		case "ENTRYPOINT", "CMD", "HEALTHCHECK":
			into := map[string]*[]string{"ENTRYPOINT": &img.entrypoint, "CMD": &img.cmd, "HEALTHCHECK": &img.health}[instruction]
			testkit.Must(t, json.Unmarshal([]byte(rest[strings.Index(rest, "["):]), into))
		}
	}
	return img
}

func (img *image) command(words []string, more ...string) *exec.Cmd {
	return &exec.Cmd{
		Path: words[0], Args: slices.Concat(words, more), Env: img.env, Dir: img.workdir,
		SysProcAttr: &syscall.SysProcAttr{Chroot: img.root, Credential: &img.user},
	}
}

func TestDockerfileBuildRunsInAnEmptyRoot(t *testing.T) {
	img := buildImage(t)
	binary, err := elf.Open(filepath.Join(img.root, img.entrypoint[0]))
	testkit.Must(t, err)
	defer binary.Close()
	if binary.Section(".interp") != nil || img.user.Uid == 0 {
		t.Fatal("the binary is not static, or runs as root")
	}
	version, err := img.command(img.entrypoint, "--version").CombinedOutput()
	if errors.Is(err, syscall.EPERM) {
		testkit.Skip(t, "changing the root takes root")
	}
	testkit.Must(t, err)
	contains(t, string(version), " 1.2.3\n")

	// The root has no time zones of its own, but shares this machine's ports.
	address, config := testkit.FreeAddress(t), filepath.Join(img.root, configPath)
	yaml := strings.NewReplacer("0.0.0.0:9827", address, "0.0.0.0:4222", "127.0.0.1:0").Replace(read(t, config))
	testkit.Must(t, os.WriteFile(config, []byte(yaml+"timezone: Europe/Berlin\n"), 0o644))
	healthy := func() error {
		if out, err := img.command(img.health).CombinedOutput(); err != nil {
			return fmt.Errorf("%w: %s", err, out)
		}
		return nil
	}
	contains(t, fmt.Sprint(healthy()), "exit status 1", "no daemon is running")
	stop := start(t, img.command(img.entrypoint, img.cmd...))
	testkit.Eventually(t, healthy)
	stop()
	_, err = os.Stat(filepath.Join(img.root, "data/availmon.db"))
	testkit.Must(t, err)

	start(t, img.command(img.entrypoint, "run", "--demo"))
	seeDemo(t, address)
}

func TestDockerfileHasTheModulesGo(t *testing.T) {
	version := strings.TrimSpace(run(t, checkout, "go", "list", "-m", "-f", "{{.GoVersion}}"))
	contains(t, read(t, checkout, "Dockerfile"), " golang:"+version[:strings.LastIndex(version, ".")]+" ")
}
