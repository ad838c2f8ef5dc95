package server

import (
	"cmp"
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/internal/testkit/servertest"
)

// startBusy runs a daemon that has one of everything: a stale, a tampered and a
// failing copy, a site watching itself, a scan, and a webhook that refuses.
func startBusy(t *testing.T, more string) *daemon {
	original, stale, altered := servertest.NewHost(t, pages()), servertest.NewHost(t, pages()), servertest.NewHost(t, tampered(pages(3), 4))
	closed, receiver := servertest.NewHost(t, pages()), servertest.NewReceiver(t)
	closed.Intercept(servertest.Refuse)
	receiver.Answer(http.StatusBadGateway)
	d := start(t, more+`
webhooks: {ops: {url: "%s"}}
defaults: {every: 1h}
sites: {docs: "%s", eu: "%s", altered: "%s", closed: "%s"}
watches:
  - {name: docs, original: docs, copies: [eu, altered, closed], max_lag: 1d}
  - {name: self, original: docs}
  - {name: clones, scan: {sources: [docs, eu, closed]}}`, receiver.URL, original.URL, stale.URL, altered.URL, closed.URL)
	for _, name := range []string{"docs", "self", "clones"} {
		d.AwaitRuns(name, 1)
	}
	original.Set(pages(3).Edit(0, "</p>", `<a href="missing.html"></a></p>`))
	d.Run("docs")
	d.Run("self")
	return d
}

// A schema is the part of JSON Schema that the description uses.
type schema struct {
	Ref                         string `json:"$ref"`
	Type                        string
	Enum, Required              []string
	Properties                  map[string]*schema
	Items, AdditionalProperties *schema
}

type parameter struct {
	Ref      string `json:"$ref"`
	Name, In string
}

type description struct {
	Paths map[string]map[string]struct {
		Parameters []parameter
		Responses  map[string]struct {
			Content map[string]struct{ Schema *schema }
		}
	}
	Components struct {
		Schemas    map[string]*schema
		Parameters map[string]parameter
	}
}

// check is stricter than JSON Schema: a field that is not described is a fault.
func (d description) check(t *testing.T, at string, s *schema, value any) {
	if name, ok := strings.CutPrefix(s.Ref, "#/components/schemas/"); ok {
		s = d.Components.Schemas[name]
	}
	fits := false
	switch v := value.(type) {
	case string:
		fits = s.Type == "string" && (s.Enum == nil || slices.Contains(s.Enum, v))
	case float64:
		fits = s.Type == "number" || s.Type == "integer" && v == float64(int64(v))
	case bool:
		fits = s.Type == "boolean"
	case []any:
		fits = s.Type == "array"
		for i := 0; fits && i < len(v); i++ {
			d.check(t, at+"[]", s.Items, v[i])
		}
	case map[string]any:
		fits = s.Type == "object" && !slices.ContainsFunc(s.Required, func(key string) bool { return v[key] == nil })
		for key, field := range v {
			if described := cmp.Or(s.Properties[key], s.AdditionalProperties); described != nil {
				d.check(t, at+"."+key, described, field)
			} else if s.Properties != nil {
				t.Errorf("%s.%s is not described", at, key)
			}
		}
	}
	if !fits {
		t.Errorf("%s: %v does not fit %+v", at, value, *s)
	}
}

func TestAnswersFitTheOpenAPIDocument(t *testing.T) {
	t.Parallel()
	d := startBusy(t, "")
	api := servertest.JSON[description](d.Client, "api/v1/openapi.json")
	fill := strings.NewReplacer("{watch}/accept", "clones/accept", "{watch}/withdraw", "clones/withdraw", "{watch}", "docs", "{copy}", "altered", "comparisons/{id}", "comparisons/"+d.Watch("docs").Copies[1].Last.ID,
		"scans/{id}", "scans/"+d.Watch("clones").Scan.Last.ID)
	for path, operations := range api.Paths {
		path = fill.Replace(path[1:])
		for method, operation := range operations {
			var given []string
			for _, p := range operation.Parameters {
				if p = cmp.Or(api.Components.Parameters[strings.TrimPrefix(p.Ref, "#/components/parameters/")], p); p.In == "query" && p.Name != "id" {
					given = append(given, p.Name+"=")
				}
			}
			resp := d.Do(strings.ToUpper(method), path+"?"+strings.Join(given, "&"))
			described, ok := operation.Responses[fmt.Sprint(resp.Code)]
			if !ok || resp.Code/100 != 2 {
				t.Errorf("%s %s: HTTP %d: %s", method, path, resp.Code, resp.Body)
			}
			if content, isJSON := described.Content["application/json"]; isJSON {
				var answer any
				must(t, json.Unmarshal([]byte(resp.Body), &answer))
				api.check(t, path, content.Schema, answer)
			}
		}
	}
}

func TestAPI(t *testing.T) {
	t.Parallel()
	d := startBusy(t, "")
	type item struct{ ID, Name string }
	walk := func(list, filter string, limit int) (all []item) {
		for cursor, more := "", true; more; more = cursor != "" {
			page := servertest.JSON[map[string]json.RawMessage](d.Client, fmt.Sprintf("api/v1/%s?limit=%d&cursor=%s%s", list, limit, cursor, filter))
			var items []item
			must(t, cmp.Or(json.Unmarshal(page[list], &items), json.Unmarshal(page["next"], &cursor)))
			if all = append(all, items...); items == nil || len(items) > limit {
				t.Fatalf("a page of %s: %s", list, page[list])
			}
		}
		return all
	}
	for _, c := range []struct {
		list, filter string
		want         int
	}{
		{"comparisons", "", 6}, {"comparisons", "&watch=docs&copy=eu", 2}, {"comparisons", "&verdict=alias", 0},
		{"watches", "", 3}, {"watches", "&health=alarm", 2}, {"snapshots", "", 10}, {"snapshots", "&source=.", 0}, {"scans", "", 1},
	} {
		whole := walk(c.list, c.filter, 1000)
		expectList(t, c.list+" in pages", walk(c.list, c.filter, 2), whole...)
		if len(whole) != c.want || !slices.IsSortedFunc(whole, func(x, y item) int { return strings.Compare(y.ID, x.ID) }) {
			t.Errorf("%s%s: %v, want %d, newest first", c.list, c.filter, whole, c.want)
		}
	}

	report := "api/v1/comparisons/" + d.Watch("docs").Copies[0].Last.ID
	expectList(t, "stale pages", servertest.JSON[record.Comparison](d.Client, report).Lag.Stale, "page3.html")
	for query, want := range map[string]string{"format=csv": "page3.html", "format=text": "behind", "format=html": "<!doctype", "diff=true": "revised"} {
		if !strings.Contains(d.Get(report+"?"+query), want) {
			t.Errorf("the report with %s lacks %q", query, want)
		}
	}
	for request, code := range map[string]int{
		"GET api/v1/comparisons?limit=0": 400, "GET api/v1/comparisons?verdict=copy": 400, "GET api/v1/comparisons?cursor=../x": 400,
		"GET api/v1/comparisons?next=1": 400, "GET " + report + "?format=pdf": 400, "GET api/v1/comparisons/1": 400,
		"GET api/v1/comparisons/..%2Fconfig.yaml": 404, "GET api/v1/scans/%ff": 404, "GET assets/..%2Fweb.go": 404, "GET api/v2": 404,
		"POST api/v1/watches/https:%2F%2Fx.example/run": 404, "GET watches/docs/none": 404,
		"GET api/v1/watches/docs/run": 405, "GET -/reload": 405, "POST api/v1/comparisons": 405, "DELETE " + report: 405,
		"POST watches/self": 303, "POST watches/self?from=cron": 303,
	} {
		method, path, _ := strings.Cut(request, " ")
		if body := d.Expect(code, method, path); strings.HasPrefix(path, "api/") && !strings.Contains(body, `"error"`) {
			t.Errorf("%s: %s", request, body)
		}
	}
	d.Expect(http.StatusForbidden, http.MethodGet, "api/v1/watches", "Host", "evil.example")
	d.Expect(http.StatusForbidden, http.MethodPost, "api/v1/watches/docs/run", "Origin", "https://evil.example")
	if status := d.Watch("docs"); status.Activity != nil || status.Runs.Failed != 2 {
		t.Errorf("a refused request started a run: %+v", status)
	}
}
