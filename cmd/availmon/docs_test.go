package main

import (
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"availmon/internal/dev/testkit"
)

var (
	shellWord = regexp.MustCompile(`(?:'[^']*'|[^\s'])+`)
	// An example is indented, follows a prompt, or stands in a block of shell. A comment, a redirection or & ends it.
	shellBlock     = regexp.MustCompile("(?s)```(?:sh|bash)\n(.*?)```")
	exampleInBlock = regexp.MustCompile(`(?m)(?:^|; |\./cmd/)availmon (.*?)(?: +[#>&].*)?$`)
	exampleInText  = regexp.MustCompile(`(?m)^(?: {4}(?:sleep \d+; )?|\$ )availmon (.*?)(?: +[#>&].*)?$`)
	markdownLink   = regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]*))?\)`)
	heading        = regexp.MustCompile(`(?m)^#+ (.*)$`)
	notInAnchor    = regexp.MustCompile(`[^\w -]`)
)

func shellWords(command string) (words []string) {
	for _, word := range shellWord.FindAllString(command, -1) {
		words = append(words, strings.ReplaceAll(word, "'", ""))
	}
	return words
}

// manual returns the text of each page by its path.
func manual(t *testing.T) map[string]string {
	pages := map[string]string{}
	for _, pattern := range []string{"../../README.md", "../../docs/*.md", "../../docs/dev/*.md"} {
		paths, err := filepath.Glob(pattern)
		testkit.Must(t, err)
		for _, path := range paths {
			text, err := os.ReadFile(path)
			testkit.Must(t, err)
			pages[path] = string(text)
		}
	}
	return pages
}

func TestTheManualsCommandsAreAccepted(t *testing.T) {
	count := 0
	for path, page := range manual(t) {
		examples := exampleInText.FindAllStringSubmatch(page, -1)
		for _, block := range shellBlock.FindAllStringSubmatch(page, -1) {
			examples = append(examples, exampleInBlock.FindAllStringSubmatch(block[1], -1)...)
		}
		for _, example := range examples {
			count++
			if err := parseCommand(shellWords(example[1])); err != nil {
				t.Errorf("%s: availmon %s: %v", path, example[1], err)
			}
		}
	}
	if count < 50 {
		t.Errorf("only %d commands were found", count)
	}
}

func parseCommand(words []string) error {
	cmd, rest, err := newRoot().Find(words)
	if err != nil {
		return err
	}
	if err := cmd.ParseFlags(rest); err != nil {
		return err
	}
	return errors.Join(cmd.ValidateArgs(cmd.Flags().Args()), cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups())
}

func TestTheManualsLinksLeadSomewhere(t *testing.T) {
	pages := manual(t)
	for path, page := range pages {
		for _, link := range markdownLink.FindAllStringSubmatch(page, -1) {
			target := path
			if link[1] != "" {
				target = filepath.Join(filepath.Dir(path), link[1])
			}
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s: %v", path, err)
			} else if anchor := link[2]; anchor != "" && !slices.Contains(anchors(pages[target]), anchor) {
				t.Errorf("%s: %s has no heading %q", path, target, anchor)
			}
		}
	}
}

func anchors(page string) (all []string) {
	for _, match := range heading.FindAllStringSubmatch(page, -1) {
		plain := notInAnchor.ReplaceAllString(strings.ToLower(match[1]), "")
		all = append(all, strings.ReplaceAll(plain, " ", "-"))
	}
	return all
}
