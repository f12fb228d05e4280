package metrics_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"testing"

	"availmon/internal/dev/promtest"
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
	return prometheus(promtest.Start(t, configs+"prometheus", "", daemonURLs...))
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
