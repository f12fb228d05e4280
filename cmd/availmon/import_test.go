package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"availmon/internal/dev/daemontest"
	"availmon/internal/dev/testkit"
)

func runWithInput(t *testing.T, input string, args ...string) (string, error) {
	var out bytes.Buffer
	root := newRoot()
	root.SetArgs(args)
	root.SetIn(strings.NewReader(input))
	root.SetOut(&out)
	root.SetErr(io.Discard)
	err := root.ExecuteContext(t.Context())
	return out.String(), err
}

// importSite returns a function that runs a command on a new store, with the given standard input.
func importSite(t *testing.T) (run func(input, line string) (string, error), dataDir string) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	path := filepath.Join(t.TempDir(), "availmon.yaml")
	config := fmt.Sprintf("data_dir: data\ntimezone: Europe/Berlin\nnats: {listen: %q}\nlinks: [{id: a}]\npaths: [{id: p, route: {series: [a]}}]\n", listener.Addr())
	if err := os.WriteFile(path, []byte(config), 0o600); err != nil {
		t.Fatal(err)
	}
	return func(input, line string) (string, error) {
		return runWithInput(t, input, append(strings.Fields(line), "--config", path)...)
	}, filepath.Join(filepath.Dir(path), "data")
}

func TestImportWritesAllOrNothingAndOnlyOnce(t *testing.T) {
	run, dataDir := importSite(t)
	const good = "Time;Link;Direction;RSL\n01.03.2025 11:00;a;forward;-80,5\n01.03.2025 11:01;a;forward;-40\n"
	const command, bad = "import --ses-when rsl<=-75 --hold 1m -", "01.03.2025 11:02;p;forward;-80\n"
	if out, err := run(good, command+" --dry-run"); err != nil || !strings.Contains(out, "Outages found  1\n") {
		t.Errorf("dry run: %s%v", out, err)
	}
	if _, err := run(good+bad, command); !strings.Contains(fmt.Sprint(err), `standard input: line 4, column Link: "p" is a path`) {
		t.Errorf("bad row: %v", err)
	}
	if _, err := os.Stat(dataDir); err == nil {
		t.Error("a dry run or a refused file made the data folder")
	}
	for range 2 {
		if _, err := run(good+bad, command+" --skip-bad-rows"); err != nil {
			t.Fatal(err)
		}
		out, err := run("", "report --from 2025-03-01T10:00:00Z --to 2025-03-01T10:03:00Z --format json")
		type figures struct {
			Available   int `json:"available_seconds"`
			Unavailable int `json:"unavailable_seconds"`
			Outages     int
		}
		var report struct {
			Links []struct{ Scopes map[string]figures }
		}
		if err != nil || json.Unmarshal([]byte(out), &report) != nil || report.Links[0].Scopes["forward"] != (figures{60, 60, 1}) {
			t.Errorf("report: %s%v", out, err)
		}
	}
}

func TestImportNamesWhatIsWrongWithItsFlags(t *testing.T) {
	run, _ := importSite(t)
	for flags, want := range map[string]string{
		"absent.csv": "absent.csv: no such file", "--hold 60": "with a unit", "--hold 0s": "whole number of seconds",
		"--timezone Mars": "not a time zone", "--date-order ymd": "not dmy or mdy", "--decimal dot": "not point or comma",
		"--from 2025-01-01": "needs --to", "--from 2025-01-01 --to 2024-01-01": "must be after", "--from 2025-01-01 --to 2999-01-01": "in the future",
		"--all-links": "need --from and --to", "--repeated-hour both": "not first, second or in-order", "--format csv": "not text or json",
		"--hold next": "needs --max-gap", "--max-gap 1m": "is for --hold next", "--to 2025-01-01": "needs --from", "--bins 15": "with a unit", "--bins 15m --hold 1m": "are for readings",
		"--time-is middle": "not start or end", "--ports absent.csv": "--ports: open absent.csv", "--link-columns --link a": "no other way", t.TempDir(): "folder with no files",
	} {
		if _, err := run("", "import "+flags); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: got %v, want %q", flags, err, want)
		}
	}
}

func TestImportAFolderOfBinsOnceItsPortsAreFilledIn(t *testing.T) {
	run, _ := importSite(t)
	folder := t.TempDir()
	write := func(name, content string) {
		if err := errors.Join(os.MkdirAll(filepath.Dir(filepath.Join(folder, name)), 0o700), os.WriteFile(filepath.Join(folder, name), []byte(content), 0o600)); err != nil {
			t.Fatal(err)
		}
	}
	write("march/1.csv", "time,port,uas\n2025-03-01 11:15,hill-1,900\n")
	write("march/2.csv", "time,port,uas\n2025-03-01 11:30,hill-1,20\n")
	write(".DS_Store", "\x00\x01")
	if _, err := run("", "import --unknown 65535 --ignore note --dry-run "+folder); !strings.Contains(fmt.Sprint(err), " --dry-run --ignore note --unknown 65535 "+folder+"\n") {
		t.Errorf("the command that is advised must read the same files in the same way: %v", err)
	}
	command := fmt.Sprintf("import --bins 15m --time-is end --ports %s %s", filepath.Join(folder, "ports.csv"), folder)
	missing, err := run("", command+" --dry-run")
	if err != nil || missing != "port,link,direction\nhill-1,,\n" {
		t.Fatalf("dry run: %s%v", missing, err)
	}
	write("ports.csv", strings.Replace(missing, ",,", ",a,forward", 1))
	if out, err := run("", command); err != nil {
		t.Fatal(out, err)
	}
	if out, err := run("", "report --from 2025-03-01T10:00:00Z --to 2025-03-01T10:30:00Z --link a --format json"); err != nil || !regexp.MustCompile(`"unavailable_seconds": ?920`).MatchString(out) {
		t.Errorf("report: %s%v", out, err)
	}
}

func TestImportIntoADaemonElsewhere(t *testing.T) {
	site := daemontest.Start(t, `timezone: Europe/Berlin
http: {listen: "127.0.0.1:0", write_token: sesame}
links: [{id: a, former_ids: [old], directions: [forward], ses_share: 0.1}]
paths: [{id: p, route: a}]`)
	t.Chdir(t.TempDir()) // with no config, so all that is known of the links is the daemon's word
	run := func(token, input, flags string) error {
		t.Setenv("AVAILMON_TOKEN", token)
		_, err := runWithInput(t, input, strings.Fields("import - --server "+site.URL+" "+flags)...)
		return err
	}
	figures := func() [4]int64 {
		s := site.Report("link=a&from=2025-03-01T10:00:00Z&to=2025-03-01T10:30:00Z").Links[0].Scopes["forward"]
		return [4]int64{s.Available, s.Unavailable, s.Unknown, s.Outages}
	}
	const blocks = "time,link,errored_blocks,blocks,seconds\n2025-03-01 11:00,old,10,100,12\n2025-03-01 11:00:12,a,9,100,48\n"
	if err := run("", blocks, "--dry-run"); err != nil {
		t.Errorf("a dry run needs no token: %v", err)
	}
	if err := run("wrong", blocks, ""); !strings.Contains(fmt.Sprint(err), "token") {
		t.Errorf("wrong token: %v", err)
	}
	if err := run("sesame", blocks+"2025-03-01 11:01,p,0,100,1\n", ""); !strings.Contains(fmt.Sprint(err), `"p" is a path`) {
		t.Errorf("bad row: %v", err)
	}
	if got := figures(); got != [4]int64{0, 0, 1800, 0} {
		t.Errorf("a dry run or a refused import wrote: %v", got)
	}
	for range 2 {
		testkit.Must(t, run("sesame", blocks, ""))
		testkit.Must(t, run("sesame", "time,link,uas\n2025-03-01 11:15,a,120\n", "--bins 15m"))
		if got := figures(); got != [4]int64{48 + 780, 12 + 120, 840, 2} {
			t.Errorf("available, unavailable, unknown and outages: %v", got)
		}
	}
}
