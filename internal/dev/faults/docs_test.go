package faults

import (
	"io/fs"
	"os"
	"regexp"
	"strings"
	"testing"

	"availmon/internal/dev/testkit"
)

func TestThePageNamesTestsThatExist(t *testing.T) {
	checkout := os.DirFS("../../..")
	var tests strings.Builder
	testkit.Must(t, fs.WalkDir(checkout, ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && path == ".git" {
			return fs.SkipDir
		}
		if err != nil || !strings.HasSuffix(path, "_test.go") {
			return err
		}
		source, err := fs.ReadFile(checkout, path)
		tests.Write(source)
		return err
	}))
	page, err := fs.ReadFile(checkout, "docs/dev/faults.md")
	testkit.Must(t, err)
	for _, name := range regexp.MustCompile("`((?:Test|Fuzz)\\w+)`").FindAllSubmatch(page, -1) {
		if !strings.Contains(tests.String(), "\nfunc "+string(name[1])+"(") {
			t.Errorf("there is no %s", name[1])
		}
	}
}
