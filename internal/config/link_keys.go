package config

import (
	"fmt"
	"math"
	"strings"

	"availmon/internal/terms/fleet"
	"availmon/internal/terms/money"
	"availmon/internal/terms/objective"
	"availmon/internal/wire"
)

// setLinkKeys is set for the keys that links have and paths lack.
func (b *builder) setLinkKeys(link *fleet.Link, keys *linkKeys, fail fault) {
	var err error
	if takes(link, "ses_share") {
		link.SESShare, err = sesShare(keys.SESShare)
		fail.check("ses_share", err)
	}
	if takes(link, "blocks_per_second") {
		link.BlocksPerSecond, err = blocksPerSecond(keys.BlocksPerSecond)
		fail.check("blocks_per_second", err)
	}
	if takes(link, "design_level") {
		link.DesignLevel, err = designLevel(keys.DesignLevel)
		fail.check("design_level", err)
	}
	if takes(link, "error_objective") {
		link.ErrorObjective = b.errorObjectives[keys.ErrorObjective]
		if link.ErrorObjective == nil {
			link.ErrorObjective, err = keys.ErrorObjective.Resolve()
			b.errorObjectives[keys.ErrorObjective] = link.ErrorObjective
			fail.check("error_objective", err)
		}
	}
}

// sesShare returns millionths.
func sesShare(share *float64) (int64, error) {
	if share == nil {
		return wire.DefaultShare, nil
	}
	if !(*share >= 1e-6 && *share <= 1) {
		return 0, fmt.Errorf("%v is not a share above 0 and up to 1, such as 0.3", *share)
	}
	return int64(math.Round(*share * 1e6)), nil
}

// maxBlocksPerSecond keeps the blocks of two centuries within an int64.
const maxBlocksPerSecond = 1_000_000_000

func blocksPerSecond(stated objective.Number) (int64, error) {
	if stated == "" {
		return 0, nil
	}
	value, _, err := stated.Float()
	if err != nil || value < 1 || value > maxBlocksPerSecond || value != math.Trunc(value) || stated.IsPercent() {
		return 0, fmt.Errorf("%.40s is not a whole number from 1 to %d, such as 8000", stated, maxBlocksPerSecond)
	}
	return int64(value), nil
}

func designLevel(stated objective.Number) (*float64, error) {
	if stated == "" {
		return nil, nil
	}
	level, _, err := stated.Float()
	if err != nil || level < -150 || level >= 0 || stated.IsPercent() {
		return nil, fmt.Errorf("%.40s is not a received level in dBm, below 0 and down to -150, such as -43", stated)
	}
	return &level, nil
}

func monthlyFee(stated objective.Number) (money.Amount, error) {
	if stated == "" {
		return "", nil
	}
	value, err := stated.Exact()
	if err != nil || stated.IsPercent() {
		return "", fmt.Errorf("%.40s is not an amount such as 3200.50", stated)
	}
	return money.Fee(value)
}

// setInheritance reads a path's inherit_exclusions.
func setInheritance(path *fleet.Link, stated string) error {
	path.InheritExclusions = false
	path.InheritCaused = false
	switch strings.ToLower(strings.TrimSpace(stated)) {
	case "", "false", "no", "off", "0":
	case "true", "yes", "on", "1":
		path.InheritExclusions = true
	case "caused":
		path.InheritCaused = true
	default:
		return fmt.Errorf("%.40q is not caused, true or false", stated)
	}
	return nil
}

func (b *builder) allocation(stated map[string]objective.Number) (shares objective.Allocation, err error) {
	if len(stated) == 0 {
		return nil, nil
	}
	key := fmt.Sprintf("%q", stated)
	if b.allocations[key] == nil {
		b.allocations[key], err = objective.NewAllocation(stated, b.causes)
	}
	return b.allocations[key], err
}
