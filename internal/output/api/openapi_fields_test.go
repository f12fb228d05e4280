package api_test

import (
	"encoding"
	"encoding/json"
	"maps"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"

	"availmon/internal/assess/model"
	"availmon/internal/assess/rollup"
	"availmon/internal/dev/testkit"
	"availmon/internal/node"
	"availmon/internal/node/compare"
	"availmon/internal/notify"
	"availmon/internal/output/api"
	"availmon/internal/output/archive"
	"availmon/internal/output/report"
	"availmon/internal/terms/objective"
)

// properties returns those of a schema and of all its parts.
func properties(s *openapi3.Schema) openapi3.Schemas {
	all := openapi3.Schemas{}
	maps.Copy(all, s.Properties)
	for _, part := range s.AllOf {
		maps.Copy(all, properties(part.Value))
	}
	return all
}

// undocumented lists the fields of a JSON value that its schema lacks. The schemas
// themselves stay open, so that a new field breaks no generated client.
func undocumented(value any, s *openapi3.Schema, at string) (fields []string) {
	switch value := value.(type) {
	case []any:
		for _, item := range value {
			fields = append(fields, undocumented(item, s.Items.Value, at+"[]")...)
		}
	case map[string]any:
		known := properties(s)
		for name, field := range value {
			switch {
			case known[name] != nil:
				fields = append(fields, undocumented(field, known[name].Value, at+"."+name)...)
			case s.AdditionalProperties.Schema != nil:
				fields = append(fields, undocumented(field, s.AdditionalProperties.Schema.Value, at+".*")...)
			default:
				fields = append(fields, at+"."+name)
			}
		}
	}
	slices.Sort(fields)
	return slices.Compact(fields)
}

func TestOpenAPICheckFindsAnUndocumentedField(t *testing.T) {
	var value any
	testkit.Must(t, json.Unmarshal([]byte(`{"links":[{"id":"a","scopes":{"forward":{"ar":1,"luck":1}}}]}`), &value))
	got := undocumented(value, loadDescription(t).Components.Schemas["Report"].Value, "")
	if want := []string{".links[].scopes.*.luck"}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

// No set of replies shows every optional field, so the types are compared as well, both ways.
func TestOpenAPIHasTheFieldsOfTheTypes(t *testing.T) {
	schemas := loadDescription(t).Components.Schemas
	c := comparison{t, map[[2]any]bool{}}
	for name, value := range map[string]any{
		"Choices": api.Choices{}, "LevelSeries": api.LevelSeries{}, "Recorded": api.Recorded{}, "Loaded": node.Loaded{}, "Acceptance": node.Acceptance{},
		"Comparison": compare.Result{}, "SoakTest": model.Acceptance{}, "Issued": archive.Closing{},
		"Incidents": model.Incidents{}, "Overview": rollup.Overview{}, "OverviewParts": api.OverviewParts{},
		"Failure": api.Failure{}, "Health": node.Health{}, "Links": api.Links{}, "Status": api.Status{}, "Evidence": api.Evidence{},
		"Report": report.Covered{}, "Record": api.Listed{}, "Imported": node.Imported{}, "Alert": notify.Alert{}, "Schedule": api.Schedule{},
	} {
		c.fields(reflect.TypeOf(value), schemas[name].Value, name)
	}
}

// comparison names each difference once, however many replies hold the type.
type comparison struct {
	t    *testing.T
	done map[[2]any]bool
}

func (c comparison) fields(of reflect.Type, s *openapi3.Schema, at string) {
	t := c.t
	if c.done[[2]any{of, s}] {
		return
	}
	c.done[[2]any{of, s}] = true
	if of == reflect.TypeFor[objective.Objective]() {
		of = reflect.TypeFor[objective.JSON]()
	}
	switch kind := of.Kind(); {
	case of.Implements(reflect.TypeFor[encoding.TextMarshaler]()):
	case s.Format == "byte":
	case kind == reflect.Pointer:
		c.fields(of.Elem(), s, at)
	case (kind == reflect.Slice || kind == reflect.Array) && s.Items != nil:
		c.fields(of.Elem(), s.Items.Value, at+"[]")
	case kind == reflect.Map && s.AdditionalProperties.Schema != nil:
		c.fields(of.Elem(), s.AdditionalProperties.Schema.Value, at+".*")
	case kind == reflect.Slice, kind == reflect.Map:
		t.Errorf("%s is a %s, but not in openapi.yaml", at, kind)
	case kind == reflect.Struct:
		left := properties(s)
		for name, field := range jsonFields(of) {
			if of == reflect.TypeFor[api.Listed]() && name == "place" { // the API never shows a record's place
				continue
			}
			if left[name] == nil {
				t.Errorf("%s.%s is not in openapi.yaml", at, name)
				continue
			}
			c.fields(field, left[name].Value, at+"."+name)
			delete(left, name)
		}
		for name := range left {
			t.Errorf("%s.%s is only in openapi.yaml", at, name)
		}
	}
}

// jsonFields returns the types of a struct's fields by their names in JSON. An outer field hides an embedded one.
func jsonFields(of reflect.Type) map[string]reflect.Type {
	own := map[string]reflect.Type{}
	all := map[string]reflect.Type{}
	for field := range of.Fields() {
		name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		switch {
		case name == "" && field.Anonymous && field.Type.Kind() == reflect.Pointer:
			maps.Copy(all, jsonFields(field.Type.Elem()))
		case name == "" && field.Anonymous:
			maps.Copy(all, jsonFields(field.Type))
		case name != "" && name != "-":
			own[name] = field.Type
		}
	}
	maps.Copy(all, own)
	return all
}
