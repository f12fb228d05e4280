package main

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
)

// requireFlags is for flags that only some uses of a command need. It words the error as cobra does.
func requireFlags(cmd *cobra.Command, names ...string) error {
	var missing []string
	for _, name := range names {
		if !cmd.Flags().Changed(name) {
			missing = append(missing, name)
		}
	}
	if missing != nil {
		return fmt.Errorf(`required flag(s) "%s" not set`, strings.Join(missing, `", "`))
	}
	return nil
}

// refuseFlags names the first of the flags that was given, and why it may not be.
func refuseFlags(cmd *cobra.Command, why string, names ...string) error {
	for _, name := range names {
		if cmd.Flags().Changed(name) {
			return fmt.Errorf("--%s %s", name, why)
		}
	}
	return nil
}

// flagValues returns what a flag was given, once or several times.
func flagValues(cmd *cobra.Command, name string) []string {
	flag := cmd.Flag(name)
	if list, ok := flag.Value.(interface{ GetSlice() []string }); ok {
		return slices.Clone(list.GetSlice())
	}
	return []string{flag.Value.String()}
}

// flagName returns the flag for a key of the config or a parameter of the API.
func flagName(key string) string { return strings.ReplaceAll(key, "_", "-") }

// completeWith has the shell offer these values for a flag.
func completeWith(cmd *cobra.Command, flag string, values ...string) {
	_ = cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp)) // the flag exists
}

// checkTextOrJSON checks the --format of a command that has only those two.
func checkTextOrJSON(format string) error {
	if format != "text" && format != "json" {
		return fmt.Errorf("--format is %q, not text or json", format)
	}
	return nil
}

// writeTextOrJSON prints a result that reads as text through its String method.
func writeTextOrJSON(cmd *cobra.Command, format string, result fmt.Stringer) error {
	switch strings.ToLower(format) {
	case "text":
		_, err := fmt.Fprint(cmd.OutOrStdout(), result)
		return err
	case "json":
		encoder := json.NewEncoder(cmd.OutOrStdout())
		encoder.SetIndent("", "  ")
		encoder.SetEscapeHTML(false)
		return encoder.Encode(result)
	}
	return fmt.Errorf("unknown format %q: give text or json", format)
}
