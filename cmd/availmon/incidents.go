package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"availmon/internal/assess/incident"
	"availmon/internal/assess/model"
	"availmon/internal/calendar"
	"availmon/internal/output/api"
	"availmon/internal/output/words"
	"availmon/internal/terms/fleet"
)

func init() { commands = append(commands, newIncidentsCommand) }

// defaultIncidents is how many the text lists. JSON lists all.
const defaultIncidents = 50

type incidentFlags struct {
	serversFlags
	format      string
	unexplained bool
	limit       int
}

func newIncidentsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "incidents",
		Short: "List outages as incidents, costliest first, with what they shared and struck",
		Long: `An incident is the outages that overlapped and began within five minutes, on links
that share a value under one of the config's shared_risk labels. Any other outage is
an incident alone. 'availmon cause --incident ID' gives a cause to all of one.`,
		Example: `  availmon incidents --month 2025-03 --unexplained
  availmon incidents --year 2025 --label customer=acme --format json`,
		Args: cobra.NoArgs,
	}
	f := new(incidentFlags)
	f.register(cmd)
	flags := cmd.Flags()
	flags.SortFlags = false
	selected := selectionFlags(cmd)
	flags.BoolVar(&f.unexplained, "unexplained", false, "only those with an outage that has no cause")
	flags.IntVar(&f.limit, "limit", 0, fmt.Sprintf("list only this `number`, or with 0 all (default %d in text, and all in JSON)", defaultIncidents))
	flags.StringVar(&f.format, "format", "text", "text or json")
	cmd.MarkFlagsMutuallyExclusive("config", "server")
	cmd.RunE = func(*cobra.Command, []string) error {
		query, err := selected.query()
		if err := cmp.Or(err, checkTextOrJSON(f.format)); err != nil {
			return err
		}
		switch {
		case f.limit < 0:
			return errors.New("--limit is negative")
		case f.format == "text" && !flags.Changed("limit"):
			f.limit = defaultIncidents
		}
		if len(f.servers) > 1 {
			return f.printJoined(cmd, query)
		}
		return f.printOne(cmd, query)
	}
	return cmd
}

func (f *incidentFlags) printOne(cmd *cobra.Command, query url.Values) (err error) {
	c, err := f.open(cmd)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, c.Close()) }()
	query.Set("unexplained", strconv.FormatBool(f.unexplained))
	query.Set("limit", strconv.Itoa(f.limit))
	if f.format == "json" { // a year's list is long, so it is not decoded only to be encoded again
		response, err := c.Get(cmd.Context(), api.IncidentsPath, query)
		if err != nil {
			return err
		}
		defer response.Body.Close()
		_, err = io.Copy(cmd.OutOrStdout(), response.Body)
		return err
	}
	var list model.Incidents
	if err := c.GetJSON(cmd.Context(), api.IncidentsPath, query, &list); err != nil {
		return err
	}
	return printIncidents(cmd.OutOrStdout(), &list)
}

// printJoined asks each server for all its incidents too, since one of the selection may go on in links that are elsewhere.
func (f *incidentFlags) printJoined(cmd *cobra.Command, query url.Values) error {
	labels, err := fleet.ParseLabels(query["label"])
	if err != nil {
		return err
	}
	all, err := openShards(cmd.Context(), f.servers, query["link"])
	defer all.close()
	if err != nil {
		return err
	}
	window := maps.Clone(query)
	maps.DeleteFunc(window, func(key string, _ []string) bool {
		return slices.Contains([]string{"link", "label", "sla", "search", "state"}, key)
	})
	lists := make([]model.Incidents, len(all))
	matched := make([]bool, len(all))
	joined := make([]incident.Shard, len(all))
	err = all.each(cmd.Context(), func(ctx context.Context, index int, s *shard) error {
		err := s.client.GetJSON(ctx, api.IncidentsPath, window, &lists[index])
		selected := lists[index]
		matched[index] = true
		if err == nil && len(window) < len(query) {
			selected = model.Incidents{}
			matched[index], err = s.getSelected(ctx, api.IncidentsPath, query, &selected)
		}
		speaks := func(link string) bool { return all.speaks(s, link) }
		joined[index] = incident.Shard{Server: s.name, All: lists[index].Incidents, Selected: selected.Incidents, Speaks: speaks}
		return err
	})
	if err == nil && !slices.Contains(matched, true) {
		err = errNoShardMatches
	}
	for i := 0; err == nil && i < len(lists); i++ {
		err = checkSameWindow(lists[0].Window, lists[i].Window)
	}
	if err != nil {
		return err
	}
	list := &model.Incidents{Window: lists[0].Window, Selection: describeSelection(query, labels), Incidents: incident.Join(joined)}
	list.Narrow(model.IncidentPage{Unexplained: f.unexplained, Limit: f.limit})
	if f.format == "json" {
		return json.NewEncoder(cmd.OutOrStdout()).Encode(list)
	}
	return printIncidents(cmd.OutOrStdout(), list)
}

// incidentColumn is left out if no incident has anything for it.
type incidentColumn struct {
	title string
	text  func(*model.Incident) string
}

func incidentColumns(zone *time.Location) []incidentColumn {
	return []incidentColumn{
		{"ID", func(in *model.Incident) string { return in.ID }},
		{"START", func(in *model.Incident) string {
			if in.Approximate {
				return "about " + in.Start.In(zone).Format("2006-01-02 15:04")
			}
			return in.Start.In(zone).Format(time.DateTime)
		}},
		{"DOWNTIME", func(in *model.Incident) string {
			if in.End == nil {
				return calendar.FormatSeconds(in.Unavailable) + " so far"
			}
			return calendar.FormatSeconds(in.Unavailable)
		}},
		{"LINKS", func(in *model.Incident) string { return firstFew(in.Links) }},
		{"SHARED", func(in *model.Incident) string { return firstFew(in.Shared) }},
		{"PATHS", func(in *model.Incident) string { return firstFew(in.Paths) }},
		{"CUSTOMERS", func(in *model.Incident) string { return firstFew(in.Customers) }},
		{"CAUSE", describeIncidentCause},
		{"ON SERVER, AS", func(in *model.Incident) string {
			var parts []string
			for _, part := range in.Parts {
				parts = append(parts, part.Server+" "+part.ID)
			}
			return strings.Join(parts, ", ")
		}},
	}
}

func firstFew(names []string) string {
	const few = 3
	if len(names) <= few {
		return strings.Join(names, ", ")
	}
	return fmt.Sprintf("%s +%d", strings.Join(names[:few], ", "), len(names)-few)
}

func describeIncidentCause(in *model.Incident) string {
	switch {
	case in.Cause == nil && in.Suggested != nil:
		return "suggested: " + in.Suggested.Kind
	case in.Cause == nil:
		return ""
	case in.Unexplained > 0:
		return fmt.Sprintf("%s, but none for %d of %d", in.Cause.Kind, in.Unexplained, len(in.Outages))
	}
	return words.Joined(" ", in.Cause.Kind, in.Cause.Ticket)
}

func printIncidents(out io.Writer, list *model.Incidents) error {
	heading := words.Joined(", ", list.Window.Title(), escaped(list.Selection)) + ": " + words.Counted(list.Total, "incident")
	if len(list.Incidents) < list.Total {
		heading += fmt.Sprintf(". These are the costliest %d; --limit 0 lists all", len(list.Incidents))
	}
	fmt.Fprintln(out, heading+".")
	if len(list.Incidents) == 0 {
		return nil
	}
	columns := slices.DeleteFunc(incidentColumns(list.Window.Zone()), func(column incidentColumn) bool {
		return !slices.ContainsFunc(list.Incidents, func(in *model.Incident) bool { return column.text(in) != "" })
	})
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	cells := make([]string, len(columns))
	for i, column := range columns {
		cells[i] = column.title
	}
	fmt.Fprintln(table, strings.Join(cells, "\t"))
	for _, in := range list.Incidents {
		for i, column := range columns {
			cells[i] = escaped(cmp.Or(column.text(in), "-"))
		}
		fmt.Fprintln(table, strings.Join(cells, "\t"))
	}
	return table.Flush()
}
