package main

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"availmon/internal/dev/testkit"
)

var (
	consoleBlock = regexp.MustCompile("(?s)```console\n(.*?)```")
	fileExcerpt  = regexp.MustCompile("(?s)```yaml\n(.*?)```|\n\n((?: {4}id,[^\n]*\n)(?: {4}[^\n]*\n)+)")
	pageAddress  = regexp.MustCompile(`<http://127\.0\.0\.1:9827(/link\?id=([\w-]+)[^>]*)>`)
)

// squeezed returns a text's lines, with each run of spaces as one.
func squeezed(text string) (lines []string) {
	for line := range strings.Lines(text) {
		lines = append(lines, strings.Join(strings.Fields(line), " "))
	}
	return lines
}

// TestTheTutorial runs each of its commands, and looks in order for the lines that it says they print.
func TestTheTutorial(t *testing.T) {
	text, err := os.ReadFile("../../docs/tutorial.md")
	testkit.Must(t, err)
	page := string(text)
	folder := t.TempDir()
	testkit.Must(t, os.CopyFS(folder, os.DirFS("../../configs/tutorial")))
	t.Chdir(folder)
	checkExcerpts(t, page)
	address := testkit.FreeAddress(t)
	config, err := os.ReadFile("availmon.yaml")
	testkit.Must(t, err)
	config = fmt.Appendf(config, "http: {listen: %q}\nnats: {listen: %q}\n", address, testkit.FreeAddress(t))
	testkit.Must(t, os.WriteFile("availmon.yaml", config, 0o600))
	t.Setenv("AVAILMON_CONFIG", "availmon.yaml")

	for _, block := range consoleBlock.FindAllStringSubmatch(page, -1) {
		for _, step := range strings.Split(block[1], "$ availmon ")[1:] {
			command, printed, _ := strings.Cut(step, "\n")
			if command == "run" {
				checkPage(t, address, pageAddress.FindStringSubmatch(page))
			} else {
				checkStep(t, command, printed)
			}
		}
	}
	if pdf, err := os.ReadFile("reports/customer-acme/availmon-2025-03-customer-acme-statement.pdf"); err != nil || !strings.HasPrefix(string(pdf), "%PDF") {
		t.Errorf("the statement was not issued: %v", err)
	}
}

// checkExcerpts holds what the page quotes of the sample files against them.
func checkExcerpts(t *testing.T, page string) {
	names, err := filepath.Glob("*")
	testkit.Must(t, err)
	var samples []string
	for _, name := range names {
		content, err := os.ReadFile(name)
		testkit.Must(t, err)
		samples = append(samples, squeezed(string(content))...)
	}
	for _, excerpt := range fileExcerpt.FindAllStringSubmatch(page, -1) {
		for _, line := range squeezed(excerpt[1] + excerpt[2]) {
			if !slices.Contains(samples, line) {
				t.Errorf("no sample file has the line %q", line)
			}
		}
	}
}

func checkStep(t *testing.T, command, printed string) {
	out, err := runWithInput(t, "", shellWords(command)...)
	if err != nil {
		t.Fatalf("availmon %s: %v", command, err)
	}
	rest := squeezed(out)
	for _, line := range squeezed(printed) {
		at := slices.Index(rest, line)
		if at < 0 {
			t.Errorf("availmon %s does not print %q in its turn:\n%s", command, line, out)
			return
		}
		rest = rest[at+1:]
	}
}

// checkPage runs the daemon, and asks for the page at which the tutorial points and for its link.
func checkPage(t *testing.T, address string, target []string) {
	ctx, stop := context.WithCancel(t.Context())
	root := newRoot()
	root.SetArgs([]string{"run"})
	root.SetErr(io.Discard)
	ended := make(chan error, 1)
	go func() { ended <- root.ExecuteContext(ctx) }()
	defer func() {
		stop()
		if err := <-ended; err != nil {
			t.Errorf("availmon run: %v", err)
		}
	}()
	for _, path := range []string{target[1], "/api/v1/report?year=2025&link=" + target[2]} {
		testkit.Eventually(t, func() error {
			response, err := http.Get("http://" + address + path)
			if err != nil {
				return err
			}
			defer response.Body.Close()
			if response.StatusCode != http.StatusOK {
				return fmt.Errorf("%s: %s", path, response.Status)
			}
			return nil
		})
	}
}
