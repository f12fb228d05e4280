package metrics_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/grafana/grafana-foundation-sdk/go/cog"
	"github.com/grafana/grafana-foundation-sdk/go/cog/plugins"
	grafana "github.com/grafana/grafana-foundation-sdk/go/dashboard"
	queries "github.com/grafana/grafana-foundation-sdk/go/prometheus"
)

// faults returns nil for the empty list by which the loaders tell of success.
func faults(err error) error {
	if list, ok := errors.AsType[cog.BuildErrors](err); ok && len(list) == 0 {
		return nil
	}
	return err
}

// loadStrictly refuses a key that Grafana's types lack, and the lack of one that they require.
func loadStrictly(text string) error {
	var parts struct {
		Panels []struct {
			Title string
			// A panel's own loader checks only "custom" of the first, and nothing of the second.
			FieldConfig json.RawMessage
			Targets     []json.RawMessage
		}
	}
	//nolint:staticcheck // the newer schema is one that Grafana 10 and 11 cannot read
	err := errors.Join(faults(new(grafana.Dashboard).UnmarshalJSONStrict([]byte(text))), json.Unmarshal([]byte(text), &parts))
	for _, panel := range parts.Panels {
		fault := faults(new(grafana.FieldConfigSource).UnmarshalJSONStrict(panel.FieldConfig))
		for _, query := range panel.Targets {
			fault = errors.Join(fault, faults(new(queries.Dataquery).UnmarshalJSONStrict(query)))
		}
		if fault != nil {
			err = errors.Join(err, fmt.Errorf("%s: %w", panel.Title, fault))
		}
	}
	return err
}

func TestDashboardsLoadStrictlyIntoGrafanasTypes(t *testing.T) {
	plugins.RegisterDefaultPlugins()
	texts := map[string]string{}
	for _, name := range []string{"fleet", "link"} {
		texts[name] = read(t, configs+"grafana/dashboards/"+name+".json")
		if err := loadStrictly(texts[name]); err != nil {
			t.Fatalf("%s: %v", name, err)
		}
	}
	// Each kind of part must really be checked, and not kept as raw JSON.
	for _, key := range []string{"gridPos", "multi", "legendFormat", "graphMode", "showHeader", "lineWidth", "mergeValues", "showLegend", "unit", "steps", "matcher"} {
		misspell := strings.NewReplacer(`"`+key+`":`, `"`+key+`x":`).Replace
		if loadStrictly(misspell(texts["fleet"])) == nil && loadStrictly(misspell(texts["link"])) == nil {
			t.Errorf("the dashboards load with %s misspelt", key)
		}
	}
}
