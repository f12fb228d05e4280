package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"availmon/internal/dev/testkit"
	"availmon/internal/node/control"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"availmon": main}) }

// TestScripts runs the transcripts in testdata/script against the real program.
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata/script", RequireExplicitExec: true,
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			// await DIR waits for the daemon whose data folder that is.
			"await": func(ts *testscript.TestScript, _ bool, args []string) {
				testkit.Eventually(t, func() error {
					if !control.Running(t.Context(), ts.MkAbs(args[0])) {
						return fmt.Errorf("no daemon runs in %s", args[0])
					}
					return nil
				})
			},
			// keep NAME puts the last command's output in a variable.
			"keep": func(ts *testscript.TestScript, _ bool, args []string) {
				ts.Setenv(args[0], strings.TrimSpace(ts.ReadFile("stdout")))
			},
		},
	})
}
