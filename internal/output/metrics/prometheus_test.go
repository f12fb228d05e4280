package metrics_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"availmon/internal/dev/testkit"
)

const configs = "../../../configs/"

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	testkit.Must(t, err)
	return string(text)
}

// prometheus is the address of a real Prometheus.
type prometheus string

// startPrometheus runs the shipped config with all the rules, scraping the daemons every second.
func startPrometheus(t *testing.T, daemonURLs ...string) prometheus {
	program := testkit.Program(t, "prometheus")
	folder := t.TempDir()
	address := testkit.FreeAddress(t)
	testkit.Must(t, os.CopyFS(folder, os.DirFS(configs+"prometheus")))
	file := filepath.Join(folder, "prometheus.yml")
	config := strings.NewReplacer(
		"availmon:9827", strings.ReplaceAll(strings.Join(daemonURLs, `", "`), "http://", ""), `"alertmanager:9093"`, "", "15s", "1s", "# - links", "- links",
	).Replace(read(t, file))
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
	return prometheus("http://" + address)
}

func (p prometheus) call(path string, form url.Values, data any) error {
	reply, err := http.Get(fmt.Sprint(p, "/api/v1/", path, "?", form.Encode()))
	if err != nil {
		return err
	}
	defer reply.Body.Close()
	body := struct {
		Error string
		Data  any
	}{Data: data}
	if err := json.NewDecoder(reply.Body).Decode(&body); err != nil {
		return fmt.Errorf("%s: %w", reply.Status, err)
	}
	if body.Error != "" {
		return errors.New(body.Error)
	}
	return nil
}

// series is one result of a query.
type series struct {
	Metric map[string]string
	Value  [2]any // of an instant query: its time and value
}

func (p prometheus) query(path string, form url.Values) ([]series, error) {
	var data struct{ Result []series }
	err := p.call(path, form, &data)
	return data.Result, err
}

func (p prometheus) now(expr string) ([]series, error) {
	return p.query("query", url.Values{"query": {expr}})
}
