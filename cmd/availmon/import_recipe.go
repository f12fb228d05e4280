package main

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"go.yaml.in/yaml/v3"

	"availmon/internal/files/layout"
	"availmon/internal/files/times"
	"availmon/internal/files/wholefile"
	"availmon/internal/files/yamlfile"
	"availmon/internal/source/importer"
)

// recipe is the file of --save-recipe and --recipe.
type recipe struct {
	Flags map[string][]string `yaml:"flags,omitempty"`
	// DefaultZone was the config's. It stands in for that, so that a change there does not move a file's times.
	DefaultZone string          `yaml:"default_timezone,omitempty"`
	Tables      []layout.Header `yaml:"tables,omitempty"`
}

// recipeFlags are those that say how files are read. --column and --ignore are kept with the columns.
var recipeFlags = strings.Fields("ses-when hold max-gap bins time-is where unknown link link-columns ports direction level tx-level " +
	"from to also-link all-links label skip-bad-rows confirm duration-unit timezone repeated-hour date-order decimal encoding sheet")

// loadRecipe sets the flags that the command line leaves out.
func (f *importFlags) loadRecipe(cmd *cobra.Command) error {
	file, err := yamlfile.Load(f.recipePath, &f.recipe)
	if err != nil {
		return fmt.Errorf("--recipe: %w", err)
	}
	flags := cmd.Flags()
	hasOwnSpan := flags.Changed("from") || flags.Changed("to") // half of last month's span is never meant
	if f.recipe.Flags["from"] != nil && hasOwnSpan && !flags.Changed("from") {
		return fmt.Errorf("--recipe: %s is for an outage log, so --to needs --from", f.recipePath)
	}
	for _, name := range slices.Sorted(maps.Keys(f.recipe.Flags)) {
		at := yamlfile.Path{"flags", name}
		if !slices.Contains(recipeFlags, name) {
			file.Errorf(at, "is not a flag that a recipe can hold")
			continue
		}
		if flags.Changed(name) && name != "confirm" || hasOwnSpan && (name == "from" || name == "to") {
			continue
		}
		for _, value := range f.recipe.Flags[name] {
			if name == "ports" {
				value = file.Resolve(value)
			}
			if err := flags.Set(name, value); err != nil {
				file.Errorf(at, "%w", err)
			}
		}
	}
	return file.Err()
}

func (f *importFlags) saveRecipe(cmd *cobra.Command, im *importer.Importer) error {
	learned, err := im.Learned()
	if err != nil {
		return fmt.Errorf("--save-recipe: %w: make a recipe for each kind of file", err)
	}
	saved := recipe{Flags: map[string][]string{}, Tables: learned.Headers}
	if !f.options.Table.ZoneGiven {
		saved.DefaultZone = f.options.Table.Zone.String()
	}
	if learned.DateOrder != 0 {
		saved.Flags["date-order"] = []string{map[times.DateOrder]string{times.DayFirst: "dmy", times.MonthFirst: "mdy"}[learned.DateOrder]}
	}
	for _, name := range recipeFlags {
		values := flagValues(cmd, name)
		if name == "confirm" {
			values = slices.DeleteFunc(values, func(value string) bool { return value == importer.NoOutages })
		}
		if cmd.Flags().Changed(name) && len(values) > 0 {
			saved.Flags[name] = values
		}
	}
	for i, path := range saved.Flags["ports"] {
		saved.Flags["ports"][i] = relativeTo(filepath.Dir(f.saveRecipePath), path)
	}
	text, err := saved.encode()
	if err != nil {
		return err
	}
	return wholefile.Output(f.saveRecipePath, func(to *os.File) error {
		_, err := to.WriteString("# For availmon import --recipe. A flag on the command line replaces the one here.\n" + text)
		return err
	})
}

// encode writes each flag and each column on one line.
func (r *recipe) encode() (string, error) {
	var root yaml.Node
	if err := root.Encode(r); err != nil {
		return "", err
	}
	isCollection := func(node *yaml.Node) bool { return node.Kind != yaml.ScalarNode }
	var compact func(*yaml.Node)
	compact = func(node *yaml.Node) {
		if node != &root && isCollection(node) && !slices.ContainsFunc(node.Content, isCollection) {
			node.Style = yaml.FlowStyle
		}
		for _, inner := range node.Content {
			compact(inner)
		}
	}
	compact(&root)
	var text strings.Builder
	encoder := yaml.NewEncoder(&text)
	encoder.SetIndent(2)
	if err := encoder.Encode(&root); err != nil {
		return "", err
	}
	return text.String(), encoder.Close()
}

// relativeTo returns a path as seen from a folder. One that is absolute stays so.
func relativeTo(folder, path string) string {
	absoluteFolder, folderErr := filepath.Abs(folder)
	absolute, pathErr := filepath.Abs(path)
	relative, err := filepath.Rel(absoluteFolder, absolute)
	if filepath.IsAbs(path) || folderErr != nil || pathErr != nil || err != nil {
		return path
	}
	return relative
}
