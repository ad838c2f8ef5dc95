package server

import (
	"encoding/json"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/mirrorscope/mirrorscope/config"
	"github.com/mirrorscope/mirrorscope/internal/testkit/servertest"
)

const deploy = "../../deploy/"

// tool returns a command. Without its program it skips the test, or in CI fails it.
func tool(t *testing.T, name string, args ...string) *exec.Cmd {
	t.Helper()
	if _, err := exec.LookPath(name); err != nil && os.Getenv("CI") == "true" {
		t.Fatalf("CI needs %s on PATH", name)
	} else if err != nil {
		t.Skipf("this test needs %s on PATH", name)
	}
	return exec.CommandContext(t.Context(), name, args...)
}

func promtool(t *testing.T, input string, args ...string) {
	t.Helper()
	cmd := tool(t, "promtool", args...)
	cmd.Stdin = strings.NewReader(input)
	if output, err := cmd.CombinedOutput(); err != nil {
		t.Errorf("promtool %s: %v\n%s", args, err, output)
	}
}

func read(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	must(t, err)
	return string(data)
}

func TestDeployFiles(t *testing.T) {
	_, err := config.Load(deploy + "mirrorscope.yaml")
	must(t, err)
	promtool(t, "", "check", "config", deploy+"prometheus.yml")
	promtool(t, "", "test", "rules", deploy+"alerts_test.yml")
	tests := read(t, deploy+"alerts_test.yml")
	for _, alert := range regexp.MustCompile(`alert: (\w+)`).FindAllStringSubmatch(read(t, deploy+"alerts.yml"), -1) {
		if !strings.Contains(tests, "alertname: "+alert[1]+"\n") {
			t.Errorf("no test fires %s", alert[1])
		}
	}
}

func TestMetricsAreThoseOfTheManualAndTheRules(t *testing.T) {
	t.Parallel()
	exposed := startBusy(t, "").Get("metrics")
	manual := read(t, "../../docs/metrics.md")
	for _, name := range regexp.MustCompile(`# TYPE mirrorscope_(\w+)`).FindAllStringSubmatch(exposed, -1) {
		if !strings.Contains(manual, "`"+name[1]+"`") {
			t.Errorf("the manual lacks %s", name[1])
		}
	}
	for _, name := range regexp.MustCompile(`mirrorscope_\w+`).FindAllString(read(t, deploy+"alerts.yml"), -1) {
		if !strings.Contains(exposed, "# TYPE "+name+" ") && name != "mirrorscope_fleet_workers" { // which needs a fleet
			t.Errorf("a rule uses %s, which does not exist", name)
		}
	}
	if label := regexp.MustCompile(`[{,](job|instance)=|="[^"]*://`).FindString(exposed); label != "" {
		t.Errorf("a label has %s", label)
	}
	promtool(t, exposed, "check", "metrics")
}

// startPrometheus runs Prometheus with the shipped configuration, aimed at d and sped up.
func startPrometheus(t *testing.T, d *daemon) servertest.Client {
	folder, log := t.TempDir(), new(servertest.Log)
	must(t, os.WriteFile(filepath.Join(folder, "token"), []byte(d.Token), 0o600))
	must(t, os.WriteFile(filepath.Join(folder, "alerts.yml"), []byte(read(t, deploy+"alerts.yml")), 0o600))
	must(t, os.WriteFile(filepath.Join(folder, "prometheus.yml"), []byte(strings.NewReplacer(
		"127.0.0.1:9477", d.server.listener.Addr().String(), "30s", "1s", "# authorization", "authorization",
		"#   credentials_file: /etc/prometheus/mirrorscope.token", "  credentials_file: token",
	).Replace(read(t, deploy+"prometheus.yml"))), 0o600))

	cmd := tool(t, "prometheus", "--config.file=prometheus.yml", "--storage.tsdb.path=data", "--web.listen-address=127.0.0.1:0")
	cmd.Dir, cmd.Stderr = folder, log
	must(t, cmd.Start())
	t.Cleanup(func() {
		_ = cmd.Wait() // the end of the test has killed it
		if t.Failed() {
			t.Log(log)
		}
	})
	servertest.Await(t, "Prometheus", func() bool { return strings.Contains(log.String(), "Server is ready") })
	return servertest.Client{T: t, URL: "http://" + regexp.MustCompile(`Listening on.*(127\.0\.0\.1:\d+)`).FindStringSubmatch(log.String())[1] + "/"}
}

func TestPrometheusAnswersEveryQueryOfTheDashboard(t *testing.T) {
	t.Parallel()
	prometheus := startPrometheus(t, startBusy(t, "token: a-token-of-some-length"))
	var dashboard struct {
		Panels []struct {
			Title   string
			Targets []struct{ Expr string }
		}
	}
	must(t, json.Unmarshal([]byte(read(t, deploy+"dashboard.json")), &dashboard))
	queries := []string{
		`up{job="mirrorscope"} == 1`, `mirrorscope_watch_running`, // the second fills the dashboard's menu
		`ALERTS{alertname="MirrorUsesNewHosts", copy="altered"}`, `ALERTS{alertname="MirrorDown", copy="closed"}`, `ALERTS{alertname="MirrorIsAltered", copy="altered"}`,
	}
	for _, panel := range dashboard.Panels {
		for _, target := range panel.Targets {
			queries = append(queries, strings.NewReplacer("$watch", ".*", "$__rate_interval", "1m").Replace(target.Expr))
		}
	}
	for _, panel := range dashboard.Panels {
		if panel.Title == "Copies" { // 5 is red, and 2 orange
			shown := strings.ReplaceAll(panel.Targets[0].Expr, "$watch", "docs")
			queries = append(queries, shown+` == 5 and on (copy) mirrorscope_comparison_up{copy="altered"}`, shown+` == 2 and on (copy) mirrorscope_comparison_up{copy="eu"}`)
		}
	}
	for _, query := range queries {
		servertest.Await(t, "data for "+query, func() bool {
			answer := servertest.JSON[struct {
				Data struct{ Result []json.RawMessage }
			}](prometheus, "api/v1/query?query="+url.QueryEscape(query))
			return len(answer.Data.Result) > 0 && !strings.Contains(string(answer.Data.Result[0]), "NaN")
		})
	}
	if len(queries) < 20 {
		t.Errorf("only %d queries", len(queries))
	}
}
