package server

import (
	"path"
	"reflect"
	"strings"

	"github.com/danielgtaylor/huma/v2"
	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/report"
)

// schemaName puts the package before a type's name, so that none collide.
func schemaName(t reflect.Type, hint string) string {
	for t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	return strings.TrimPrefix(path.Base("/"+t.PkgPath())+"."+huma.DefaultSchemaNamer(t, hint), "/.")
}

func (s *server) openAPI() *huma.OpenAPI {
	registry := huma.NewMapRegistry("#/components/schemas/", schemaName)
	api := &huma.OpenAPI{
		OpenAPI: "3.1.0",
		Info: &huma.Info{Title: "hgkit", Version: job.Version, Description: "Each route is a command of hgkit: its parameters are the command's flags, " +
			"and its JSON is the command's. A failed verdict is a 200 whose pass is false."},
		Components: &huma.Components{Schemas: registry},
	}
	if s.Token != "" {
		api.Components.SecuritySchemes = map[string]*huma.SecurityScheme{"token": {Type: "http", Scheme: "bearer"}}
		api.Security = []map[string][]string{{"token": {}}}
	}
	for i := range s.Jobs {
		for _, operation := range operations(&s.Jobs[i], registry) {
			api.AddOperation(operation)
		}
	}
	for _, schema := range registry.Map() {
		schema.AdditionalProperties = nil // a later release may add keys
	}
	return api
}

func operations(j *job.Job, registry huma.Registry) []*huma.Operation {
	result := registry.Schema(j.Result, true, "")
	// Which keys a result has can depend on the request: one value or a range.
	registry.SchemaFromRef(result.Ref).Required = []string{"warnings"}
	outputs := map[string]*huma.MediaType{report.JSON.MediaType(): {Schema: result}}
	for _, format := range []report.Format{report.PlainText, report.CSV, report.XLSX, report.HTML, report.PDF} {
		outputs[format.MediaType()] = &huma.MediaType{}
	}
	responses := map[string]*huma.Response{
		"200":     {Description: "The result", Content: outputs},
		"default": {Description: "A refusal", Content: map[string]*huma.MediaType{"application/problem+json": {Schema: registry.Schema(reflect.TypeFor[Problem](), true, "")}}},
	}
	output := []*huma.Param{
		{Name: "format", In: "query", Description: "json (the default), txt, csv, xlsx, html, pdf, or value for one bare field", Schema: text()},
		{Name: "field", In: "query", Description: "with format=value: a path into the JSON, such as concentration or line.slope.U", Schema: text()},
		{Name: "decimal-mark", In: "query", Description: "with format=value: point (the default) or comma", Schema: text()},
	}
	var query []*huma.Param
	binary := &huma.Schema{Type: huma.TypeString, Format: "binary"}
	object := &huma.Schema{Type: huma.TypeObject, Properties: map[string]*huma.Schema{"uploads": registry.Schema(reflect.TypeFor[[]Upload](), true, "")}}
	form := &huma.Schema{Type: huma.TypeObject, Properties: map[string]*huma.Schema{
		"uploads": {Type: huma.TypeArray, Items: binary, Description: "further files that a run file names"}}}
	for _, p := range j.Params() {
		schema := parameterSchema(&p, text())
		query = append(query, &huma.Param{Name: p.Name, In: "query", Description: p.Help, Required: p.Required, Schema: schema})
		if object.Properties[p.Name], form.Properties[p.Name] = schema, schema; p.IsFile {
			form.Properties[p.Name] = parameterSchema(&p, new(*binary))
		}
		if p.Required {
			object.Required, form.Required = append(object.Required, p.Name), append(form.Required, p.Name)
		}
	}
	id, tags := strings.ReplaceAll(j.Name, " ", "-"), []string{string(j.Page)}
	return []*huma.Operation{
		{Method: "GET", Path: route(apiPrefix, j), OperationID: "get-" + id, Tags: tags, Summary: j.Summary, Description: j.Details,
			Parameters: append(query, output...), Responses: responses},
		{Method: "POST", Path: route(apiPrefix, j), OperationID: "post-" + id, Tags: tags, Summary: j.Summary, Description: j.Details,
			Parameters: output, Responses: responses,
			RequestBody: &huma.RequestBody{Content: map[string]*huma.MediaType{"application/json": {Schema: object}, "multipart/form-data": {Schema: form}}}},
	}
}

func text() *huma.Schema { return &huma.Schema{Type: huma.TypeString} }

func parameterSchema(p *job.Param, schema *huma.Schema) *huma.Schema {
	switch {
	case p.Switch:
		schema.Type = huma.TypeBoolean
	case p.Default != "":
		schema.Default = p.Default
	}
	for _, choice := range p.Choices {
		if p.Open {
			schema.Examples = append(schema.Examples, choice)
		} else {
			schema.Enum = append(schema.Enum, choice)
		}
	}
	if p.Repeatable {
		schema = &huma.Schema{Type: huma.TypeArray, Items: schema}
	}
	schema.Description = p.Help
	return schema
}
