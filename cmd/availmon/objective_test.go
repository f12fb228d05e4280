package main

import (
	"encoding/json"
	"os"
	"strings"
	"testing"

	"availmon/internal/terms/objective"
)

// calculate runs a command that needs neither config nor store.
func calculate(line string) (string, error) {
	var out strings.Builder
	root := newRoot()
	root.SetOut(&out)
	root.SetArgs(strings.Fields(line))
	err := root.Execute()
	return out.String(), err
}

func TestObjectiveCommandPrintsWhatTheManualShows(t *testing.T) {
	page, err := os.ReadFile("../../docs/objectives.md")
	if err != nil {
		t.Fatal(err)
	}
	_, transcript, _ := strings.Cut(string(page), "$ availmon ")
	line, transcript, _ := strings.Cut(transcript, "\n")
	want, _, _ := strings.Cut(transcript, "```")
	if got, err := calculate(line); err != nil || got != want {
		t.Errorf("%s: %v\n%s\nwant\n%s", line, err, got, want)
	}
}

func TestObjectiveCommandJSON(t *testing.T) {
	out, err := calculate("objective --standard f1492 --length-km 5000 --format json")
	if err != nil {
		t.Fatal(err)
	}
	var got map[string]any
	if err := json.Unmarshal([]byte(out), &got); err != nil {
		t.Fatal(err)
	}
	if oi, present := got["oi"]; got["ar"] != 0.994 || oi != nil || !present {
		t.Error(out)
	}
}

func TestObjectiveCommandErrors(t *testing.T) {
	for line, want := range map[string]string{
		"objective": "standard is missing",
		"objective --standard f1703 --portion access --length-km 300": "no objective for the access portion above 250 km",
		"objective --standard f1492 --length-km far":                  `length_km: "far" is not a number`,
		"objective --standard f557 --format xml":                      `unknown format "xml"`,
	} {
		if out, err := calculate(line); err == nil || !strings.Contains(err.Error(), want) || out != "" {
			t.Errorf("%s: %v with output %q, want %q", line, err, out, want)
		}
	}
}

func TestEveryObjectiveKeyHasHelp(t *testing.T) {
	for _, key := range objective.Keys() {
		if objectiveFlags[key] == "" {
			t.Errorf("%s has none", key)
		}
	}
}
