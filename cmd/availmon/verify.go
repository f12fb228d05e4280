package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/spf13/cobra"

	"availmon/internal/node/backup"
	"availmon/internal/node/control"
	"availmon/internal/output/api"
)

func init() { commands = append(commands, newVerifyCommand) }

func newVerifyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "verify [FILE]",
		Short: "Check the store or a backup, and compute its outages again from the evidence",
		Example: `  availmon verify --config availmon.yaml
  availmon verify backup.db`,
		Args: cobra.MaximumNArgs(1),
	}
	load := configFlag(cmd)
	verify := func(args []string) (path string, summary backup.Summary, err error) {
		if len(args) == 1 {
			summary, err = backup.VerifyFile(args[0])
			return args[0], summary, err
		}
		cfg, err := load()
		if err != nil {
			return "", summary, err
		}
		path = cfg.StorePath()
		if !control.Running(cmd.Context(), cfg.DataDir) {
			if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
				return path, summary, fmt.Errorf("there is no store at %s yet", path)
			}
			summary, err = backup.VerifyFile(path)
			return path, summary, err
		}
		c, err := connect(cmd, cfg, false)
		if err != nil {
			return path, summary, err
		}
		err = c.GetJSON(cmd.Context(), api.VerifyPath, nil, &summary)
		return path, summary, errors.Join(err, c.Close())
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		path, summary, err := verify(args)
		if err == nil {
			fmt.Fprintf(cmd.OutOrStdout(), "%s is sound (%s).\n", path, summary)
		}
		return err
	}
	return cmd
}
