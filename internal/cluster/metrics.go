package cluster

import (
	"net/http"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/mirrorscope/mirrorscope/internal/base/version"
)

type metrics struct {
	registry          *prometheus.Registry
	jobs, redelivered *prometheus.CounterVec
	running           *prometheus.GaugeVec
	durations         *prometheus.HistogramVec
	pages, bytes      prometheus.Counter
}

func newMetrics(conn *nats.Conn, opts WorkerOptions) *metrics {
	const prefix = "mirrorscope_worker_"
	m, byKind := &metrics{registry: prometheus.NewRegistry()}, []string{"kind"}
	m.registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	add := promauto.With(m.registry)
	m.jobs = add.NewCounterVec(prometheus.CounterOpts{Name: prefix + "jobs_total", Help: "Deliveries of jobs, by how they ended."}, []string{"kind", "result"})
	m.redelivered = add.NewCounterVec(prometheus.CounterOpts{Name: prefix + "redeliveries_total", Help: "Jobs that had been delivered before."}, byKind)
	m.running = add.NewGaugeVec(prometheus.GaugeOpts{Name: prefix + "jobs_running", Help: "Jobs in hand."}, byKind)
	m.durations = add.NewHistogramVec(prometheus.HistogramOpts{
		Name: prefix + "job_duration_seconds", Help: "Time from taking a job to its end.", Buckets: prometheus.ExponentialBuckets(0.01, 4, 11),
	}, byKind)
	m.pages = add.NewCounter(prometheus.CounterOpts{Name: prefix + "pages_total", Help: "Pages crawled."})
	m.bytes = add.NewCounter(prometheus.CounterOpts{Name: prefix + "fetched_bytes_total", Help: "Bytes of the bodies fetched."})
	add.NewGaugeFunc(prometheus.GaugeOpts{Name: prefix + "connected", Help: "1 while the NATS server is in reach."}, func() float64 {
		if conn.IsConnected() {
			return 1
		}
		return 0
	})
	add.NewGauge(prometheus.GaugeOpts{
		Name: prefix + "build_info", Help: "The release, as a label.", ConstLabels: prometheus.Labels{"version": version.String()},
	}).Set(1)
	slots := add.NewGaugeVec(prometheus.GaugeOpts{Name: prefix + "slots", Help: "Jobs that can run at once."}, byKind)
	// Every series starts at zero, so that rate() sees its first increase.
	for kind, count := range map[Kind]int{Crawl: opts.Crawls, Compare: opts.Comparisons} {
		slots.WithLabelValues(string(kind)).Set(float64(count))
		m.running.WithLabelValues(string(kind))
		m.redelivered.WithLabelValues(string(kind))
		m.durations.WithLabelValues(string(kind))
		for _, ended := range []result{succeeded, failed, retried, dropped} {
			m.jobs.WithLabelValues(string(kind), string(ended))
		}
	}
	return m
}

// begin counts the start of a job and returns the function that counts its end.
func (m *metrics) begin(kind Kind, attempt int) func(result) {
	start, label := time.Now(), string(kind)
	if m.running.WithLabelValues(label).Inc(); attempt > 1 {
		m.redelivered.WithLabelValues(label).Inc()
	}
	return func(ended result) {
		m.running.WithLabelValues(label).Dec()
		m.jobs.WithLabelValues(label, string(ended)).Inc()
		m.durations.WithLabelValues(label).Observe(time.Since(start).Seconds())
	}
}

// Handler serves /metrics, /-/healthy, and /-/ready, which fails while the NATS
// server is out of reach.
func (w *Worker) Handler() http.Handler {
	mux := http.NewServeMux()
	mux.Handle("GET /metrics", promhttp.HandlerFor(w.metrics.registry, promhttp.HandlerOpts{}))
	mux.HandleFunc("GET /-/healthy", func(http.ResponseWriter, *http.Request) {})
	mux.HandleFunc("GET /-/ready", func(out http.ResponseWriter, _ *http.Request) {
		if !w.conn.IsConnected() {
			http.Error(out, "not connected to NATS", http.StatusServiceUnavailable)
		}
	})
	return mux
}
