package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"availmon/internal/source/importer"
)

// input is a file to import; its path is "-" for standard input.
type input struct {
	path     string
	size     int64 // 0 if not known
	inFolder bool
}

// findInputs checks every path before the first file is read. A folder stands for the files in and below it, but for those that flags name.
func findInputs(cmd *cobra.Command, paths, named []string) (inputs []input, _ error) {
	if len(paths) == 0 {
		if isTerminal(cmd.InOrStdin()) {
			return nil, errors.New("name the files to import, or - for standard input (see 'availmon import --help')")
		}
		paths = []string{"-"}
	}
	var others []fs.FileInfo
	for _, path := range named {
		if info, err := os.Stat(path); err == nil {
			others = append(others, info)
		}
	}
	for _, path := range paths {
		if path == "-" {
			inputs = append(inputs, input{path: path})
			continue
		}
		info, err := os.Stat(path)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", path, errors.Unwrap(err))
		} else if !info.IsDir() {
			inputs = append(inputs, input{path: path, size: info.Size()})
			continue
		}
		found, err := filesIn(path, others)
		if err != nil {
			return nil, err
		} else if found == nil {
			return nil, fmt.Errorf("%s is a folder with no files", path)
		}
		inputs = append(inputs, found...)
	}
	return inputs, nil
}

// filesIn lists a folder in order of name, without what file managers and spreadsheets leave in one.
func filesIn(folder string, others []fs.FileInfo) (inputs []input, _ error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, err
	}
	for _, entry := range entries {
		name := entry.Name()
		path := filepath.Join(folder, name)
		if strings.HasPrefix(name, ".") || strings.HasPrefix(name, "~$") || slices.Contains([]string{"thumbs.db", "desktop.ini", "__macosx"}, strings.ToLower(name)) {
			continue
		}
		info, err := os.Stat(path)
		switch {
		case err != nil:
			return nil, err
		case entry.IsDir():
			below, err := filesIn(path, others)
			inputs = append(inputs, below...)
			if err != nil {
				return nil, err
			}
		case !info.Mode().IsRegular(): // a pipe would wait for ever, and a linked folder may lead back here
			return nil, fmt.Errorf("%s is not a plain file or folder: name it by itself, or move it", path)
		case !slices.ContainsFunc(others, func(other fs.FileInfo) bool { return os.SameFile(info, other) }):
			inputs = append(inputs, input{path, info.Size(), true})
		}
	}
	return inputs, nil
}

func readInputs(cmd *cobra.Command, im *importer.Importer, inputs []input) error {
	shown := newProgress(cmd)
	defer shown.clear()
	for _, in := range inputs {
		shown.size += in.size
	}
	for i, in := range inputs {
		label := fmt.Sprintf("Reading %.30q", filepath.Base(in.path))
		if len(inputs) > 1 {
			label = fmt.Sprintf("Reading file %d of %d", i+1, len(inputs))
		}
		err := in.read(cmd, im, func(from io.Reader) io.Reader { return shown.of(label, from, in.size) })
		if cmd.Context().Err() != nil {
			return errors.New("interrupted: nothing was imported")
		} else if err != nil {
			return err
		}
	}
	return nil
}

func (in input) read(cmd *cobra.Command, im *importer.Importer, watch func(io.Reader) io.Reader) error {
	if in.path == "-" {
		return im.Read("standard input", watch(cmd.InOrStdin()))
	}
	file, err := os.Open(in.path)
	if err != nil {
		return err
	}
	defer file.Close()
	if in.inFolder {
		return im.ReadFromFolder(in.path, watch(file))
	}
	return im.Read(in.path, watch(file))
}

// readPorts lets a dry run do without the file, since it is what lists the ports to put in one.
func readPorts(im *importer.Importer, path string, dryRun bool) error {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) && dryRun {
		return im.ReadPorts(path, strings.NewReader(""))
	} else if err != nil {
		return fmt.Errorf("--ports: %w", err)
	}
	defer file.Close()
	return im.ReadPorts(path, file)
}
