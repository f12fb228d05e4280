package snmp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"availmon/internal/files/yamlfile"
)

const (
	sysDescr    = "1.3.6.1.2.1.1.1.0"
	sysObjectID = "1.3.6.1.2.1.1.2.0"
	sysName     = "1.3.6.1.2.1.1.5.0"
	ifName      = "1.3.6.1.2.1.31.1.1.1.1.*"

	// communityVariable gives the community to discover with, where the file has no login.
	communityVariable = "SNMP_COMMUNITY"
	// fallbackProfile fits nearly any agent, and is offered only where nothing else can be read.
	fallbackProfile = "if-oper-status"
	// longestWalk bounds the objects that are read under one column.
	longestWalk = 5000
)

// match is a profile whose objects an agent has.
type match struct {
	name string
	*profile
	rows []row
	cut  bool // the table goes on
}

// row is one direction that a profile could read.
type row struct {
	index  string
	names  []string
	reads  string // what it reads now, or why it cannot be read
	usable bool
}

// Discover asks one agent which built-in profiles fit, and writes entries for the collector's file.
// The login is that of the file's agent with this address, or else the file's default.
func (c *Config) Discover(ctx context.Context, address string, out io.Writer) error {
	a, login, err := c.agentAt(address)
	if err != nil {
		return err
	}
	s := &session{agent: a, now: time.Now}
	defer s.close()
	system, err := s.get(ctx, []string{sysDescr, sysObjectID, sysName})
	if errors.Is(err, errUnreachable) && a.V3 == nil && a.Version == "" {
		a.Version = "1"
		if again, failure := s.get(ctx, []string{sysDescr, sysObjectID, sysName}); failure == nil {
			system, err = again, nil
		}
	}
	if err != nil {
		return fmt.Errorf("%s: %w; asked with %s", address, err, login)
	}
	fits, err := s.findMatches(ctx)
	if err != nil {
		return fmt.Errorf("%s: %w", address, err)
	}
	about := cmp.Or(system.text(sysDescr), system.text(sysObjectID), "an agent with no description")
	if len(fits) == 0 {
		return fmt.Errorf("%s (%s) has the objects of no profile; its monitoring may be off or outside the login's view, "+
			"or it needs oids or a profile of your own", address, about)
	}
	var text strings.Builder
	fmt.Fprintf(&text, "# %s\n# Keep the rows that are links, and give each your id for it.\n", about)
	if !c.given() && !slices.ContainsFunc(c.Agents, a.sameAddress) {
		community := "public"
		if os.Getenv(communityVariable) != "" {
			community = "{env: " + communityVariable + "}"
		}
		fmt.Fprintf(&text, "community: %s\n", community)
	}
	text.WriteString("agents:\n")
	taken := map[string]bool{}
	for _, fit := range fits {
		fit.write(&text, a, cmp.Or(system.text(sysName), a.host), taken)
	}
	_, err = io.WriteString(out, text.String())
	return err
}

func (a *agent) sameAddress(other agent) bool { return a.host == other.host && a.port == other.port }

// agentAt also says where the login is from.
func (c *Config) agentAt(address string) (a *agent, from string, err error) {
	a = &agent{Address: strings.TrimSpace(address), login: c.login, polling: c.polling.or(defaultPolling)}
	if a.host, a.port, err = parseAddress(address); err != nil {
		return nil, "", fmt.Errorf("the address to discover %w", err)
	}
	if i := slices.IndexFunc(c.Agents, a.sameAddress); i >= 0 {
		a.login, a.polling = c.Agents[i].login, c.Agents[i].polling
	}
	switch community := os.Getenv(communityVariable); {
	case a.given():
		return a, "the login in the collector's file", nil
	case len(community) > maxCommunity:
		return nil, "", fmt.Errorf("%s is longer than %d bytes", communityVariable, maxCommunity)
	case community != "":
		a.Community = yamlfile.NewSecret(community)
		return a, "the community in " + communityVariable, nil
	}
	a.Community = yamlfile.NewSecret("public")
	return a, "the community public (set " + communityVariable + ", or put a login in the collector's file)", nil
}

func (s *session) findMatches(ctx context.Context) (fits []match, err error) {
	names := slices.DeleteFunc(slices.Sorted(maps.Keys(builtIn())), func(name string) bool { return name == fallbackProfile })
	usable := false
	for _, name := range append(names, fallbackProfile) {
		if name == fallbackProfile && usable {
			break
		}
		f := match{name: name, profile: builtIn()[name]}
		if err := s.findRows(ctx, &f); err != nil {
			return nil, err
		}
		if len(f.rows) > 0 {
			fits = append(fits, f)
			usable = usable || slices.ContainsFunc(f.rows, func(r row) bool { return r.usable })
		}
	}
	return fits, nil
}

func (s *session) findRows(ctx context.Context, f *match) error {
	indexes, cut, err := s.indexes(ctx, f.OIDs.keyColumn())
	if err != nil {
		return err
	}
	f.cut = cut
	for _, index := range indexes {
		oids, err := f.OIDs.forRow(index, "")
		if err != nil {
			continue
		}
		r := row{index: index}
		got, err := s.read(ctx, oids)
		r.usable = err == nil
		if errors.Is(err, errUnreachable) {
			return err
		} else if err != nil {
			r.reads = err.Error()
		} else {
			r.reads = oids.describe(got, nil)
			if oids.SES != "" {
				r.reads = fmt.Sprintf("SES %d, UAS %d", uint64(got.ses), uint64(got.uas))
			}
		}
		if r.names, err = s.rowNames(ctx, f.Names, index); err != nil {
			return err
		}
		f.rows = append(f.rows, r)
	}
	return nil
}

// indexes returns what the * of an OID may stand for on the agent. An OID without one has the empty index, if it exists.
func (s *session) indexes(ctx context.Context, pattern string) (indexes []string, cut bool, err error) {
	before, after, indexed := strings.Cut(pattern, "*")
	if !indexed {
		got, err := s.get(ctx, []string{pattern})
		if got.values[pattern] != nil {
			return []string{""}, false, nil
		} else if !errors.Is(err, errUnreachable) {
			err = nil
		}
		return nil, false, err
	}
	seen := map[string]bool{} // some agents go round in circles
	for oid := strings.TrimSuffix(before, "."); len(seen) < longestWalk; seen[oid] = true {
		oid, err = s.next(ctx, oid)
		if !strings.HasPrefix(oid, before) || seen[oid] {
			return indexes, false, err
		}
		if index, found := strings.CutSuffix(oid[len(before):], after); found && index != "" {
			indexes = append(indexes, index)
		}
	}
	return indexes, true, nil
}

var notInID = regexp.MustCompile(`[^a-z0-9]+`)

// write prints a match as an entry of agents. Taken holds the directions that are named already.
func (f match) write(text *strings.Builder, a *agent, host string, taken map[string]bool) {
	fmt.Fprintf(text, "  # %s. Tried against %s.\n  - address: %q\n    profile: %s\n", f.Description, f.Tried, a.Address, f.name)
	if a.Version == "1" && a.V3 == nil {
		text.WriteString("    version: 1\n")
	}
	text.WriteString("    directions:\n")
	direction := "forward"
	if f.FarEnd {
		direction = "reverse"
	}
	for _, r := range f.rows {
		first := cmp.Or(r.names...)
		stem := strings.ToLower(fmt.Sprintf("%.60s %.60s", host, cmp.Or(first, r.index)))
		stem = cmp.Or(strings.Trim(notInID.ReplaceAllString(stem, "-"), "-"), "link")
		link := stem
		for n := 2; taken[link+" "+direction]; n++ {
			link = stem + "-" + strconv.Itoa(n)
		}
		taken[link+" "+direction] = true
		index := ""
		if r.index != "" {
			index = ", index: " + r.index
		}
		if first != "" && f.Names[0] == ifName { // an ifIndex may change when the agent restarts
			index += fmt.Sprintf(", name: %q", first)
		}
		remark := strings.Join(distinct([]string{strings.Join(r.names, ", "), r.reads}), ": ")
		fmt.Fprintf(text, "      - {link: %q, direction: %s%s}  # %s\n", link, direction, index, remark)
	}
	if f.cut {
		fmt.Fprintf(text, "      # The table goes on after the %d objects that were read.\n", longestWalk)
	}
}
