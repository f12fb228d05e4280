package main

import (
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"availmon/internal/assess/model"
	"availmon/internal/daemon/client"
	"availmon/internal/files/wholefile"
	"availmon/internal/output/api"
)

func init() { commands = append(commands, newAcceptCommand) }

func newAcceptCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "accept --link ID --from TIME --to TIME",
		Short: "Judge a new link's soak test, and print its certificate",
		Long: `Accept judges each direction of a link against the counts that you allow, whatever its
service dates and exclusions. It fails above a count. Otherwise it is incomplete if a
second or a needed count is missing, and else it passes. Only a pass exits with status 0;
the other two give 3.`,
		Example: `  availmon accept --config availmon.yaml --link north-1 --from 2025-03-01 --to 2025-03-02 --es 40 --ses 0
  availmon accept --config availmon.yaml --link north-1 --from 2025-03-01 --to 2025-03-08 --es 200 --bbe 5000 -o north-1.pdf`,
		Args: cobra.NoArgs,
	}
	withStore := storeFlags(cmd, false)
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.String("link", "", "the link's `id`")
	flags.String("from", "", "the `time` at which the test began; without an offset, in the configured zone")
	flags.String("to", "", "the `time` at which it ended, not included")
	flags.String("uas", "0", "the `number` of unavailable seconds allowed in each direction")
	flags.String("ses", "", "the `number` of severely errored seconds allowed (default any)")
	flags.String("es", "", "the `number` of errored seconds allowed (default any)")
	flags.String("bbe", "", "the `number` of background block errors allowed (default any)")
	format := flags.String("format", "", "text, json or pdf (default by the extension of --output, else text)")
	output := flags.StringP("output", "o", "", "write to this `file`, which appears whole or not at all")
	for _, name := range []string{"link", "from", "to"} {
		_ = cmd.MarkFlagRequired(name) // the flag exists
	}
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		toFile := *output != "" && *output != "-"
		query := url.Values{"format": {certificateFormat(*format, *output)}}
		if !toFile && query.Get("format") == "pdf" && isTerminal(cmd.OutOrStdout()) {
			return errors.New("pdf is not for a terminal: give --output certificate.pdf")
		}
		for _, name := range []string{"link", "from", "to", "uas", "ses", "es", "bbe"} {
			if flag := cmd.Flag(name); flag.Changed {
				query.Set(name, flag.Value.String())
			}
		}
		var verdict model.Outcome
		var body []byte
		err := withStore(func(c *client.Client) error {
			response, err := c.Get(cmd.Context(), api.SoakPath, query)
			if err != nil {
				return err
			}
			defer response.Body.Close()
			verdict = model.Outcome(response.Header.Get(api.VerdictHeader))
			if verdict == "" {
				return fmt.Errorf("the reply is not from availmon: it has no %s header", api.VerdictHeader)
			}
			body, err = io.ReadAll(response.Body)
			return err
		})
		if err != nil {
			return err
		}
		if toFile {
			err = wholefile.Output(*output, func(file *os.File) error {
				_, err := file.Write(body)
				return err
			})
		} else {
			_, err = cmd.OutOrStdout().Write(body)
		}
		if err == nil && verdict != model.Pass {
			return exitError{fmt.Errorf("the test's verdict is %s", verdict), verdictStatus}
		}
		return err
	}
	return cmd
}

// certificateFormat returns the format that was asked for, or else the one that a file's name tells.
func certificateFormat(asked, file string) string {
	switch extension := strings.ToLower(filepath.Ext(file)); {
	case asked != "":
		return asked
	case extension == ".pdf", extension == ".json":
		return extension[1:]
	}
	return "text"
}
