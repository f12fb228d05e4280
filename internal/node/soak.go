package node

import (
	"net/url"
	"strconv"

	"availmon/internal/assess"
	"availmon/internal/assess/model"
	"availmon/internal/version"
)

var soakKeys = []string{"link", "from", "to", "uas", "ses", "es", "bbe", "format"}

// maxSoakDays bounds what one request reads.
const maxSoakDays = 366

// Soak judges the soak test that the parameters describe. It leaves format to the caller.
func (n *Node) Soak(values url.Values) (*model.Acceptance, error) {
	if err := CheckParameters(values, soakKeys, nil); err != nil {
		return nil, err
	}
	id := values.Get("link")
	if id == "" || values.Get("from") == "" || values.Get("to") == "" {
		return nil, Errorf(Invalid, "a test needs link, from and to")
	}
	query, err := n.ParseQuery(url.Values{"from": values["from"], "to": values["to"]}, false)
	if err != nil {
		return nil, err
	}
	span := query.Window.Span()
	if span.Seconds() > maxSoakDays*86400 {
		return nil, Errorf(Invalid, "a test lasts at most %d days", maxSoakDays)
	}
	allowed, err := parseAllowance(values)
	if err != nil {
		return nil, err
	}
	subject, err := n.Monitor.Read(id, n.Now(), span)
	if err != nil {
		return nil, err
	}
	if subject == nil {
		return nil, UnknownLink(id)
	}
	result := assess.Accept(subject, query.Window, allowed)
	result.Version = version.String()
	result.Simulated = n.Config().Simulated
	for i := range result.Directions {
		levels, err := n.Monitor.Levels(id, i, span)
		if err != nil {
			return nil, err
		}
		assess.AddLevels(&result.Directions[i], levels)
	}
	return result, nil
}

func parseAllowance(values url.Values) (allowed assess.Allowance, err error) {
	count := func(key string) *int64 {
		if !values.Has(key) {
			return nil
		}
		limit, parseErr := strconv.ParseInt(values.Get(key), 10, 64)
		if parseErr != nil || limit < 0 {
			err = Errorf(Invalid, "%s is %q, not a whole number from 0", key, values.Get(key))
		}
		return &limit
	}
	allowed = assess.Allowance{UAS: count("uas"), SES: count("ses"), ES: count("es"), BBE: count("bbe")}
	if allowed.UAS == nil {
		allowed.UAS = new(int64)
	}
	return allowed, err
}
