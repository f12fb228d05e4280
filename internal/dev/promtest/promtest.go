// Package promtest runs a real Prometheus on the shipped config and rules, for tests.
package promtest

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"availmon/internal/dev/testkit"
)

// Start copies the folder configs/prometheus, loads all its rules, and scrapes the daemons every second.
// It returns the URL of Prometheus. The Alertmanager's URL may be empty.
func Start(t *testing.T, shipped, alertmanagerURL string, daemonURLs ...string) string {
	program := testkit.Program(t, "prometheus")
	folder := t.TempDir()
	address := testkit.FreeAddress(t)
	testkit.Must(t, os.CopyFS(folder, os.DirFS(shipped)))
	file := filepath.Join(folder, "prometheus.yml")
	text, err := os.ReadFile(file)
	testkit.Must(t, err)
	config := strings.NewReplacer(
		`"availmon:9827"`, targets(daemonURLs...),
		`"alertmanager:9093"`, targets(alertmanagerURL),
		"15s", "1s",
		"# - links", "- links",
	).Replace(string(text))
	testkit.Must(t, os.WriteFile(file, []byte(config), 0o600))

	var log bytes.Buffer
	cmd := exec.Command(program, "--config.file="+file, "--storage.tsdb.path="+filepath.Join(folder, "data"), "--web.listen-address="+address)
	cmd.Stderr = &log
	testkit.Must(t, cmd.Start())
	t.Cleanup(func() {
		_ = cmd.Process.Kill()
		_ = cmd.Wait()
		if t.Failed() {
			t.Logf("Prometheus's log:\n%s", &log)
		}
	})
	return "http://" + address
}

func targets(urls ...string) string {
	var quoted []string
	for _, url := range urls {
		if url != "" {
			quoted = append(quoted, strconv.Quote(strings.TrimPrefix(url, "http://")))
		}
	}
	return strings.Join(quoted, ", ")
}
