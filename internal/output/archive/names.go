package archive

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"availmon/internal/output/report"
	"availmon/internal/terms/sla"
)

// folderName is safe on any file system, and empty for no value. A value that had to
// be changed gets a checksum, so that "A/B" and "a b" never share a folder.
func folderName(label, value string) string {
	switch slug := report.Slug(value); {
	case value == "":
		return ""
	case slug == value:
		return folderPrefix(label) + slug
	default:
		return folderPrefix(label) + slug + checksum(value)
	}
}

func folderPrefix(label string) string { return cmp.Or(report.Slug(label), "label") + "-" }

func checksum(text string) string {
	sum := sha256.Sum256([]byte(text))
	return fmt.Sprintf(".%x", sum[:4])
}

var revisionSuffix = regexp.MustCompile(`-r([1-9]\d{0,5})$`)

// nameSLAs gives each SLA the suffix that names it in files, and remembers it. Once given, a suffix never changes.
func (l *look) nameSLAs() error {
	m := &l.memory
	before := maps.Clone(m.Suffixes)
	if m.Suffixes == nil {
		m.Suffixes = map[string]string{}
	}
	l.slaNames = map[string]string{}
	for name, suffix := range m.Suffixes {
		l.slaNames[suffix] = name
	}
	unnamed := slices.DeleteFunc(slices.Clone(l.cfg.SLAs), func(a *sla.SLA) bool { return m.Suffixes[a.Name] != "" })
	if len(unnamed) == 0 {
		return nil
	}
	// Those that an earlier release or a replica has issued come first, since their suffixes are settled.
	for _, choose := range []func(*sla.SLA) (string, error){l.issuedSuffix, l.freshSuffix} {
		for _, agreement := range unnamed {
			if m.Suffixes[agreement.Name] != "" {
				continue
			}
			suffix, err := choose(agreement)
			if err != nil {
				return err
			}
			if suffix != "" {
				delete(m.Suffixes, l.slaNames[suffix]) // an SLA that was only respelled goes on under its files' names
				m.Suffixes[agreement.Name] = suffix
				l.slaNames[suffix] = agreement.Name
			}
		}
	}
	if maps.Equal(before, m.Suffixes) {
		return nil
	}
	return l.keep(memoryKey, m)
}

// suffixes returns the two that an SLA may have, the better first. The checksum
// is preferred where its name could be taken for another SLA's, or for a revision.
func (l *look) suffixes(agreement *sla.SLA) []string {
	slug := report.Slug(agreement.Name)
	plain := "-sla-" + slug
	marked := plain + checksum(agreement.Name)
	clashes := func(other *sla.SLA) bool { return other != agreement && report.Slug(other.Name) == slug }
	switch {
	case slug == "" || revisionSuffix.MatchString(plain):
		return []string{marked}
	case slug != agreement.Name && slices.ContainsFunc(l.cfg.SLAs, clashes):
		return []string{marked, plain}
	}
	return []string{plain, marked}
}

func (l *look) inUse(suffix string) bool { return sla.Named(l.slaNames[suffix], l.cfg.SLAs) != nil }

func (l *look) freshSuffix(agreement *sla.SLA) (string, error) {
	choices := l.suffixes(agreement)
	if l.inUse(choices[0]) {
		return choices[len(choices)-1], nil
	}
	return choices[0], nil
}

// issuedSuffix returns the suffix under which the SLA has statements in the store or the folder, or "".
func (l *look) issuedSuffix(agreement *sla.SLA) (string, error) {
	for _, suffix := range l.suffixes(agreement) {
		if l.inUse(suffix) {
			continue
		}
		k, found, err := l.newestStatement(suffix)
		switch {
		case err != nil:
			return "", err
		case found && strings.HasSuffix(suffix, checksum(agreement.Name)):
			return suffix, nil
		case k != nil && k.Statement != nil && k.Statement.SLA == agreement.Name:
			return suffix, nil
		}
	}
	return "", nil
}

// newestStatement returns the fleet's last statement with a suffix. It is nil, though found, if there are only files other than JSON.
func (l *look) newestStatement(suffix string) (_ *kept, found bool, _ error) {
	newest := ""
	for id, ledger := range l.ledgers {
		if strings.HasSuffix(id, suffix) && ledger[""].Revision > 0 && suffixOf(id) == suffix {
			newest = max(newest, id)
		}
	}
	if newest != "" {
		k, err := l.loadIssue(&issue{period: &period{name: newest}}, l.ledgers[newest][""].Revision)
		return k, true, err
	}
	stems, err := l.list("")
	for stem := range stems {
		if strings.HasSuffix(stem, suffix) && suffixOf(strings.TrimPrefix(stem, stemPrefix)) == suffix {
			newest = max(newest, stem)
		}
	}
	if newest == "" {
		return nil, false, err
	}
	last := stems[newest].last()
	files, err := l.readBack("", newest, last, stems[newest][last])
	return files.whole, true, err
}

func suffixOf(id string) string {
	if parts := periodID.FindStringSubmatch(id); parts != nil {
		return parts[5]
	}
	return ""
}
