package report

import (
	"cmp"
	"fmt"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"availmon/internal/assess/model"
	"availmon/internal/config"
	"availmon/internal/output/layout"
	"availmon/internal/output/report/revision"
	"availmon/internal/output/words"
)

// Cover is what a report says besides the assessment: who sends it to whom, and which issue it is.
type Cover struct {
	Issuer    layout.Party `json:"issuer,omitzero"`
	Customer  layout.Party `json:"customer,omitzero"`
	Reference string       `json:"reference,omitempty"`
	Revision  int          `json:"revision,omitempty"` // from 1; zero for a report made on request
	// Issued is in the JSON of a numbered issue only, so that asking twice gives the same reply.
	Issued  time.Time `json:"issued,omitzero"`
	Revises *Revises  `json:"revises,omitempty"`

	Summary  bool   `json:"-"` // leave out the sections of links that met
	Internal bool   `json:"-"` // show routes, labels, members and operators even to a customer
	Logo     []byte `json:"-"` // PNG
	Font     []byte `json:"-"` // TrueType, for what the built-in font lacks
}

// Revises says how an issue differs from the one before.
type Revises struct {
	Revision    int                   `json:"revision"`
	Issued      time.Time             `json:"issued,omitzero"`
	Differences []revision.Difference `json:"differences"`
}

// Covered is a report with its cover, as JSON has it.
type Covered struct {
	*model.Report
	Cover
}

// NewCover returns the cover that the config gives a report that was selected by these labels.
func NewCover(settings *config.Reports, r *model.Report, labels map[string]string, issued time.Time) Cover {
	if supplierOf(r) != "" { // a claim is not addressed to the customer who uses the link
		return Cover{Issued: issued}.From(settings)
	}
	value := cmp.Or(labels[settings.CustomerLabel], sharedLabel(r, settings.CustomerLabel))
	customer := settings.Customers[value]
	c := Cover{Customer: layout.Party{Name: cmp.Or(customer.Name, value), Address: customer.Address}, Issued: issued}
	if customer.Reference != "" {
		c.Reference = words.Joined("/", customer.Reference, Slug(slaName(r)), allSLAsName(r), PeriodName(r.Window, periodZone(r)))
	}
	return c.From(settings)
}

// From returns the cover with the letterhead of the config.
func (c Cover) From(settings *config.Reports) Cover {
	c.Issuer = layout.Party{Name: settings.Issuer.Name, Address: settings.Issuer.Address}
	c.Logo = settings.LogoPNG()
	c.Font = settings.FontTTF()
	return c
}

// maxCoverText keeps what a request puts on the cover to what a first page can hold.
const maxCoverText = 200

// ParseCover reads the parameters of a request that concern the cover.
func ParseCover(values url.Values) (c Cover, err error) {
	c.Customer.Name = values.Get("customer")
	c.Reference = values.Get("reference")
	for _, key := range []string{"customer", "reference"} {
		if utf8.RuneCountInString(values.Get(key)) > maxCoverText {
			return c, fmt.Errorf("%s is longer than %d characters", key, maxCoverText)
		}
	}
	for key, value := range map[string]*bool{"summary": &c.Summary, "internal": &c.Internal} {
		if text := values.Get(key); text != "" {
			if *value, err = strconv.ParseBool(text); err != nil {
				return c, fmt.Errorf("%s is %q, not true or false", key, text)
			}
		}
	}
	if text := values.Get("revision"); text != "" {
		if c.Revision, err = strconv.Atoi(text); err != nil || c.Revision < 1 {
			return c, fmt.Errorf("revision is %q, not a whole number from 1", text)
		}
	}
	return c, nil
}

// With returns the cover with what a request asked for.
func (c Cover) With(asked Cover) Cover {
	if asked.Customer.Name != "" && asked.Customer.Name != c.Customer.Name {
		c.Customer = asked.Customer
		c.Reference = "" // it was another's, as was the address
	}
	c.Reference = cmp.Or(asked.Reference, c.Reference)
	c.Revision = asked.Revision
	c.Summary = asked.Summary
	c.Internal = asked.Internal
	return c
}

// sharedLabel returns the value of a label that every entry had throughout the window, or nothing.
func sharedLabel(r *model.Report, label string) (value string) {
	relabels := func(c model.Change) bool {
		return slices.ContainsFunc(c.Keys, func(k model.ChangedKey) bool { return strings.HasPrefix(k.Key, "labels") })
	}
	for i, e := range r.Entries() {
		if i > 0 && e.Labels[label] != value || slices.ContainsFunc(e.Changes, relabels) {
			return ""
		}
		value = e.Labels[label]
	}
	return value
}

// Letterhead returns the parties and the logo, for a document's masthead.
func (c Cover) Letterhead() layout.Letterhead {
	return layout.Letterhead{Issuer: c.Issuer, Customer: c.Customer, Logo: c.Logo}
}
