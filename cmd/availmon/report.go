package main

import (
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"availmon/internal/assess/figure"
	"availmon/internal/files/wholefile"
	"availmon/internal/output/api"
	"availmon/internal/output/report"
)

func init() { commands = append(commands, newReportCommand) }

// verdictStatus is the exit status under --fail-on. Errors give 1, and Go's runtime uses 2.
const verdictStatus = 3

type reportFlags struct {
	serversFlags
	selection              selection
	format, output, failOn string
}

func newReportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "report",
		Short: "Report on availability as text, JSON, CSV, XLSX, HTML or PDF",
		Long: `Report gives each link's and path's figures, outages and verdict over a window:
by default the 365 days that end today. It works whether or not the daemon runs.
Only a year (--as-of or --year) gets a verdict on its objective. With --sla it
gives the statement of one agreement: each period's verdict and credit, and how
that came about. With --statement it gives one statement for all agreements.
--fail-on then goes by their periods, and otherwise only by the objectives.`,
		Example: `  availmon report --config availmon.yaml
  availmon report --config availmon.yaml --year 2025 --label customer=acme --output acme-2025.pdf
  availmon report --config availmon.yaml --month 2025-03 --link north-1 --format json
  availmon report --config availmon.yaml --sla gold --month 2025-03 --output gold.pdf
  availmon report --config availmon.yaml --statement --label customer=acme --month 2025-03 --output acme.pdf
  availmon report --config availmon.yaml --year 2025 --group-by region --compare
  availmon report --config availmon.yaml --fail-on breached --periods=false --months=false
  availmon report --server http://north:9827 --server http://south:9827 --year 2025 --output fleet.xlsx`,
		Args: cobra.NoArgs,
	}
	f := new(reportFlags)
	f.register(cmd)
	flags := cmd.Flags()
	flags.SortFlags = false
	f.selection = selectionFlags(cmd)
	flags.Bool("statement", false, "one statement for all SLAs but suppliers', with the periods that end in the window")
	flags.String("group-by", "", "add up the links, and the paths, for each value of this `label`")
	flags.Bool("compare", false, "give each group the same window a year earlier")
	flags.Bool("overview", false, "two pages on the whole selection, for management")
	flags.StringVar(&f.format, "format", "", "the `format`: "+strings.Join(report.FormatNames(), ", ")+" (default by the extension of --output, else text)")
	flags.StringVarP(&f.output, "output", "o", "", "write to this `file`, which appears whole or not at all")
	flags.StringVar(&f.failOn, "fail-on", "", "exit with status 3 on this `verdict` or a worse one: breached or provisional")
	flags.Bool("summary", false, "in PDF, HTML and text, leave out the sections of links that met their objective and every SLA period")
	flags.Bool("internal", false, "show routes, labels, members and operators' names in a statement or a customer's document too")
	flags.String("customer", "", "the customer's `name` on the first page (default by the label customer)")
	flags.String("reference", "", "the `text` by which the first page identifies the report")
	flags.String("revision", "", "the revision's `number` on the first page")
	flags.Bool("periods", true, "list outages and gaps, and downtime by cause")
	flags.Bool("forecast", true, "forecast breaches, on an as-of window")
	flags.Bool("months", false, "give figures by month (default on, but for json and csv)")
	flags.Bool("days", false, "give figures and the sliding window by day (default on, but for json and csv)")
	cmd.MarkFlagsMutuallyExclusive("statement", "overview")
	completeWith(cmd, "format", report.FormatNames()...)
	completeWith(cmd, "fail-on", "breached", "provisional")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error { return f.run(cmd) }
	return cmd
}

func (f *reportFlags) run(cmd *cobra.Command) error {
	format, err := f.chooseFormat(cmd)
	if err != nil {
		return err
	}
	query, err := f.query(cmd, format)
	if err != nil {
		return err
	}
	if len(f.servers) == 1 && cmd.Flag("config").Changed {
		return errors.New("give --config or --server, not both: one server's report has its own letterhead")
	}
	var worst figure.Verdict
	write := func(w io.Writer) (err error) {
		if len(f.servers) < 2 {
			worst, err = f.copyReport(cmd, query, w)
			return err
		}
		if query.Get("overview") == "true" {
			worst, err = f.fleetOverview(cmd, query, format, w)
			return err
		}
		whole, err := f.fleetReport(cmd, query)
		if err != nil {
			return err
		}
		worst = whole.Worst()
		return format.Render(w, whole.Report, whole.Cover)
	}
	if f.toFile() {
		err = wholefile.Output(f.output, func(file *os.File) error { return write(file) })
	} else {
		err = write(cmd.OutOrStdout())
	}
	if err == nil && f.failOn != "" && worst.Severity() >= figure.Verdict(f.failOn).Severity() {
		return exitError{fmt.Errorf("the worst verdict is %s (--fail-on %s)", worst, f.failOn), verdictStatus}
	}
	return err
}

func (f *reportFlags) toFile() bool { return f.output != "" && f.output != "-" }

func (f *reportFlags) chooseFormat(cmd *cobra.Command) (format *report.Format, err error) {
	switch {
	case f.format != "":
		format, err = report.FormatNamed(f.format)
	case !f.toFile():
		format, err = report.FormatNamed("text")
	default:
		format = report.FormatOfFile(f.output)
		if format == nil {
			err = fmt.Errorf("the name %q does not tell the format: end it in .txt, .json, .csv, .xlsx, .html or .pdf, or give --format", f.output)
		}
	}
	if err == nil && format.Binary && !f.toFile() && isTerminal(cmd.OutOrStdout()) {
		err = fmt.Errorf("%s is not for a terminal: give --output report%s", format.Name, format.Extension)
	}
	return format, err
}

// parameterFlags go to the API as they are, beside those of the selection.
var parameterFlags = []string{
	"statement", "group-by", "compare", "overview", "summary", "internal", "customer", "reference", "revision",
	"periods", "forecast", "months", "days",
}

// query turns the flags into the parameters of the API, which checks their values.
func (f *reportFlags) query(cmd *cobra.Command, format *report.Format) (url.Values, error) {
	query, err := f.selection.query()
	if err != nil {
		return nil, err
	}
	query.Set("format", format.Name)
	if format.Detailed { // shards are asked for JSON, which has these off
		query.Set("months", "true")
		query.Set("days", "true")
	}
	for _, name := range parameterFlags {
		if flag := cmd.Flag(name); flag.Changed && flag.Value.String() == "" { // a script's unset variable must not pass unnoticed
			return nil, fmt.Errorf("--%s is empty", name)
		} else if flag.Changed {
			query.Set(strings.ReplaceAll(name, "-", "_"), flag.Value.String())
		}
	}
	switch verdict := figure.Verdict(f.failOn); {
	case !cmd.Flag("fail-on").Changed:
	case verdict != figure.Breached && verdict != figure.Provisional:
		return nil, fmt.Errorf("--fail-on is %q, not breached or provisional", f.failOn)
	case !query.Has("sla") && query.Get("statement") != "true" && (query.Has("month") || query.Has("from")):
		return nil, errors.New("--fail-on needs a verdict, which only a year or an SLA gets: use --as-of, --year or --sla")
	}
	return query, nil
}

// copyReport has one daemon or store render the report, and returns its worst verdict.
func (f *reportFlags) copyReport(cmd *cobra.Command, query url.Values, w io.Writer) (worst figure.Verdict, err error) {
	c, err := f.open(cmd)
	if err != nil {
		return "", err
	}
	defer func() { err = errors.Join(err, c.Close()) }()
	response, err := c.Get(cmd.Context(), reportRoute, query)
	if err != nil {
		return "", err
	}
	defer response.Body.Close()
	worst = figure.Verdict(response.Header.Get(api.VerdictHeader))
	if worst.Severity() < 0 {
		return "", fmt.Errorf("the reply is not an availmon report: it has no %s header", api.VerdictHeader)
	}
	if _, err := io.Copy(w, response.Body); err != nil {
		return "", fmt.Errorf("the report is incomplete: %w", err)
	}
	return worst, nil
}
