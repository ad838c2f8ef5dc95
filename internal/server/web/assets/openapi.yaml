openapi: 3.1.0
info:
  title: mirrorscope
  version: "1"
  description: >-
    The daemon's watches and stored results. Later releases may add fields, but keep these.
    Paths, titles, hosts and messages come from crawled sites: treat them as text.
  license: {name: Apache-2.0, identifier: Apache-2.0}
servers:
  - url: ../..
security:
  - token: []
  - {}

paths:
  /api/v1/status:
    get:
      operationId: getStatus
      summary: The daemon itself
      responses:
        "200": {description: How it stands, content: {application/json: {schema: {$ref: "#/components/schemas/Status"}}}}
        default: {$ref: "#/components/responses/Error"}
  /api/v1/watches:
    get:
      operationId: listWatches
      summary: The watches, by name
      parameters:
        - {name: health, in: query, schema: {$ref: "#/components/schemas/Health"}}
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200": {description: A page of them, content: {application/json: {schema: {$ref: "#/components/schemas/WatchPage"}}}}
        default: {$ref: "#/components/responses/Error"}
  /api/v1/watches/{watch}:
    get:
      operationId: getWatch
      summary: One watch, with the progress of its run
      parameters: [{$ref: "#/components/parameters/watch"}]
      responses:
        "200": {description: How it stands, content: {application/json: {schema: {$ref: "#/components/schemas/Watch"}}}}
        default: {$ref: "#/components/responses/Error"}
  /api/v1/watches/{watch}/run:
    post:
      operationId: runWatch
      summary: Run a watch now, or once more when its present run ends
      parameters: [{$ref: "#/components/parameters/watch"}]
      responses:
        "202": {description: The run is asked for, content: {application/json: {schema: {$ref: "#/components/schemas/Watch"}}}}
        default: {$ref: "#/components/responses/Error"}
  /api/v1/watches/{watch}/copies/{copy}/accept:
    post:
      operationId: acceptDifferences
      summary: Accept the differences that a copy's last run found
      parameters:
        - $ref: "#/components/parameters/watch"
        - $ref: "#/components/parameters/copy"
        - $ref: "#/components/parameters/difference"
        - $ref: "#/components/parameters/report"
      responses:
        "200": {description: How things stand now, content: {application/json: {schema: {$ref: "#/components/schemas/Review"}}}}
        default: {$ref: "#/components/responses/Error"}
  /api/v1/watches/{watch}/copies/{copy}/withdraw:
    post:
      operationId: withdrawDifferences
      summary: Withdraw a copy's acceptances
      parameters:
        - $ref: "#/components/parameters/watch"
        - $ref: "#/components/parameters/copy"
        - $ref: "#/components/parameters/difference"
      responses:
        "200": {description: How things stand now, content: {application/json: {schema: {$ref: "#/components/schemas/Review"}}}}
        default: {$ref: "#/components/responses/Error"}
  /api/v1/watches/{watch}/accept:
    post:
      operationId: acceptRelated
      summary: Accept the related sites that a scan found
      parameters:
        - $ref: "#/components/parameters/watch"
        - $ref: "#/components/parameters/difference"
        - $ref: "#/components/parameters/report"
      responses:
        "200": {description: How things stand now, content: {application/json: {schema: {$ref: "#/components/schemas/Review"}}}}
        default: {$ref: "#/components/responses/Error"}
  /api/v1/watches/{watch}/withdraw:
    post:
      operationId: withdrawRelated
      summary: Withdraw a scan's acceptances
      parameters:
        - $ref: "#/components/parameters/watch"
        - $ref: "#/components/parameters/difference"
      responses:
        "200": {description: How things stand now, content: {application/json: {schema: {$ref: "#/components/schemas/Review"}}}}
        default: {$ref: "#/components/responses/Error"}
  /api/v1/reviews:
    get:
      operationId: listReviews
      summary: The copies and scans that have open or accepted differences, by name
      parameters:
        - {name: watch, in: query, schema: {type: string}}
        - {name: copy, in: query, schema: {type: string}}
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200": {description: A page of them, content: {application/json: {schema: {$ref: "#/components/schemas/ReviewPage"}}}}
        default: {$ref: "#/components/responses/Error"}
  /api/v1/comparisons:
    get:
      operationId: listComparisons
      summary: Stored comparisons, newest first
      parameters:
        - {name: watch, in: query, schema: {type: string}}
        - {name: copy, in: query, schema: {type: string}}
        - {name: verdict, in: query, schema: {$ref: "#/components/schemas/Verdict"}}
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200": {description: A page of them, content: {application/json: {schema: {$ref: "#/components/schemas/ComparisonPage"}}}}
        default: {$ref: "#/components/responses/Error"}
  /api/v1/comparisons/{id}:
    get:
      operationId: getComparison
      summary: The report of a comparison
      parameters:
        - $ref: "#/components/parameters/id"
        - $ref: "#/components/parameters/format"
        - {name: diff, in: query, description: Adds the changed words and links to JSON and text, schema: {type: boolean}}
      responses:
        "200":
          description: What the report command writes
          content: {application/json: {schema: {$ref: "#/components/schemas/Comparison"}}, text/plain: {}, text/csv: {}, text/html: {}}
        default: {$ref: "#/components/responses/Error"}
  /api/v1/scans:
    get:
      operationId: listScans
      summary: Stored scans, newest first
      parameters:
        - {name: watch, in: query, schema: {type: string}}
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200": {description: A page of them, content: {application/json: {schema: {$ref: "#/components/schemas/ScanPage"}}}}
        default: {$ref: "#/components/responses/Error"}
  /api/v1/scans/{id}:
    get:
      operationId: getScan
      summary: The report of a scan
      parameters: [{$ref: "#/components/parameters/id"}, {$ref: "#/components/parameters/format"}]
      responses:
        "200":
          description: What the scan command writes
          content: {application/json: {schema: {$ref: "#/components/schemas/Scan"}}, text/plain: {}, text/csv: {}, text/html: {}}
        default: {$ref: "#/components/responses/Error"}
  /api/v1/snapshots:
    get:
      operationId: listSnapshots
      summary: Stored snapshots, newest first
      parameters:
        - {name: source, in: query, description: Selects among what is stored; the source is not read, schema: {type: string}}
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200": {description: A page of them, content: {application/json: {schema: {$ref: "#/components/schemas/SnapshotPage"}}}}
        default: {$ref: "#/components/responses/Error"}
  /api/v1/openapi.json:
    get:
      operationId: getDescription
      summary: This document
      responses:
        "200": {description: OpenAPI 3.1, content: {application/json: {schema: {type: object}}}}
  /metrics:
    get:
      operationId: getMetrics
      summary: Metrics for Prometheus
      responses:
        "200": {$ref: "#/components/responses/Text"}
  /-/healthy:
    get:
      operationId: getHealthy
      summary: Whether the process answers
      security: []
      responses:
        "200": {$ref: "#/components/responses/Text"}
  /-/ready:
    get:
      operationId: getReady
      summary: Whether it is at work
      security: []
      responses:
        "200": {$ref: "#/components/responses/Text"}
        "503": {description: It is stopping, content: {text/plain: {}}}
  /-/reload:
    post:
      operationId: reload
      summary: Read the configuration again
      responses:
        "200": {$ref: "#/components/responses/Text"}
        "500": {description: The file's faults; the old configuration stays in force, content: {text/plain: {}}}

components:
  securitySchemes:
    token: {type: http, scheme: bearer, description: Needed if the configuration has a token}
  parameters:
    watch: {name: watch, in: path, required: true, description: Its configured name, schema: {type: string}}
    copy: {name: copy, in: path, required: true, description: Its name, schema: {type: string}}
    difference: {name: id, in: query, description: Ids or unique starts of them; without any it is all, schema: {type: array, items: {type: string}}}
    report: {name: report, in: query, description: The id of the report that was looked at; after a newer run the answer is 409, schema: {type: string}}
    id: {name: id, in: path, required: true, description: An id or a unique start of one, schema: {type: string}}
    limit: {name: limit, in: query, description: More than 1000 counts as 1000, schema: {type: integer, minimum: 1, default: 50}}
    cursor: {name: cursor, in: query, description: The value of next in the page before, schema: {type: string}}
    format: {name: format, in: query, schema: {type: string, enum: [json, text, csv, html], default: json}}
  responses:
    Text: {description: Success, content: {text/plain: {}}}
    Error:
      description: 400 a bad parameter, 401 no valid token, 403 a foreign host or origin, 404 no such thing, 409 nothing that can be accepted, 5xx trouble with the store
      content: {application/json: {schema: {type: object, required: [error], properties: {error: {type: string}}}}}
  schemas:
    Verdict: {type: string, enum: [mirror, version, partial, scraped, rewritten, alias, unrelated, inconclusive]}
    Health: {type: string, enum: [ok, pending, behind, unverified, failed, alarm]}
    Status:
      type: object
      required: [schema, version, ready, started, config_loaded, fleet, store_bytes, webhooks]
      properties:
        schema: &int {type: integer}
        version: &text {type: string}
        ready: &flag {type: boolean}
        started: &time {type: string, format: date-time}
        config_loaded: *time
        reload_error: {type: string, description: Why the last reload failed}
        fleet: *flag
        workers: *int
        fleet_error: {type: string, description: Why the fleet can do no work}
        store_bytes: *int
        webhooks:
          type: array
          items: {type: object, properties: {name: *text, pending: *int, delivered: *int, failed: *int, dropped: *int, error: *text}}
    WatchPage:
      type: object
      required: [watches, next]
      properties:
        schema: *int
        next: &next {type: string, description: The cursor of the next page; empty on the last}
        watches: {type: array, items: {$ref: "#/components/schemas/Watch"}}
    ReviewPage:
      type: object
      required: [reviews, next]
      properties: {schema: *int, next: *next, reviews: {type: array, items: {$ref: "#/components/schemas/Review"}}}
    Review:
      type: object
      required: [watch, health, differences, accepted]
      properties:
        schema: *int
        watch: *text
        copy: *text
        health: {$ref: "#/components/schemas/Health"}
        report: {type: string, description: The id of the last comparison or scan}
        differences:
          type: array
          items:
            type: object
            required: [id, kind]
            properties: &difference
              id: *text
              kind: {type: string, description: "page, text, host, verdict, related, more, or the kind of an alteration"}
              status: *text
              path: *text
              in_page: *flag
              detail: *text
              pages: *int
        accepted: {type: array, items: {type: object, required: [id, kind, time, report], properties: {<<: *difference, time: *time, report: *text}}}
    ComparisonPage:
      type: object
      required: [comparisons, next]
      properties: {schema: *int, next: *next, comparisons: {type: array, items: {$ref: "#/components/schemas/ComparisonSummary"}}}
    ScanPage:
      type: object
      required: [scans, next]
      properties: {schema: *int, next: *next, scans: {type: array, items: {$ref: "#/components/schemas/ScanSummary"}}}
    SnapshotPage:
      type: object
      required: [snapshots, next]
      properties:
        schema: *int
        next: *next
        snapshots:
          type: array
          items: {type: object, properties: {id: *text, source: *text, taken: *time, pages: *int, links: *int, complete: *flag, digest: *text}}
    Watch:
      type: object
      required: [name, health, schedule, next_run, runs, copies]
      properties:
        schema: *int
        name: *text
        health: {$ref: "#/components/schemas/Health"}
        schedule: *text
        next_run: *time
        runs:
          type: object
          properties:
            succeeded: *int
            failed: *int
            errors: &tally {type: object, additionalProperties: *int}
            last: *time
            last_seconds: &number {type: number}
            last_success: *time
        failure: {$ref: "#/components/schemas/Failure"}
        open: &open {type: object, description: The differences that are not accepted by their kind, additionalProperties: *int}
        accepted: *int
        activity:
          type: object
          description: Present while a run is queued or under way
          properties:
            queued: *flag
            started: *time
            done: *int
            total: *int
            tasks: {type: array, items: {type: object, properties: {site: *text, stage: *text, pages: *int, queued: *int, bytes: *int}}}
        original:
          type: object
          properties: &site {name: *text, source: *text, snapshot: *text, pages: *int, complete: *flag, skipped: *tally, bytes_total: *int}
        copies:
          type: array
          items:
            type: object
            required: [name, health, expect, recent]
            properties:
              <<: *site
              health: {$ref: "#/components/schemas/Health"}
              expect: {type: array, items: {$ref: "#/components/schemas/Verdict"}}
              failure: {$ref: "#/components/schemas/Failure"}
              last: {$ref: "#/components/schemas/ComparisonSummary", description: Out of date if there is a failure}
              expected: *flag
              open: *open
              accepted: *int
              overdue: *flag
              oldest_check: *time
              first_round: *flag
              max_lag_seconds: *number
              recent:
                type: array
                items:
                  type: object
                  properties: {time: *time, health: {$ref: "#/components/schemas/Health"}, verdict: {$ref: "#/components/schemas/Verdict"}, id: *text}
        scan:
          type: object
          properties:
            last: {$ref: "#/components/schemas/ScanSummary"}
            verdicts: *tally
            related: {type: array, maxItems: 100, items: {$ref: "#/components/schemas/ScanPair"}}
    Failure:
      type: object
      required: [stage, message, since, runs]
      properties: {stage: {type: string, enum: [crawl, match, lag, scan, store]}, message: *text, since: *time, runs: *int}
    Side:
      type: object
      properties: {source: *text, pages: *int, links: *int, skeleton: *int, complete: *flag, files: *int}
    ComparisonSummary:
      type: object
      required: [id, created, verdict, reason, a, b, scores, counts, new_hosts]
      properties:
        <<: &gist
          id: *text
          created: *time
          verdict: {$ref: "#/components/schemas/Verdict"}
          reason: *text
          integrity: {type: string, enum: [identical, differs, unverified]}
          probe:
            type: object
            required: [budget, requests]
            properties:
              budget: *int
              requests: *int
              seed: *int
              sample:
                type: object
                properties: {of: *text, population: *int, size: *int, differing: *int, unknown: *int, low: *number, high: *number, confidence: *number, statement: *text}
          tree:
            type: object
            properties:
              {same: *int, verified: *int, changed: *int, removed: *int, added: *int, unchecked: *int, by_name: *int, folder_a: *text, folder_b: *text, behind_seconds: *number}
          a: {$ref: "#/components/schemas/Side"}
          b: {$ref: "#/components/schemas/Side"}
          scores: {type: object, description: Each from 0 to 1, required: [qual_card, qual_sim, a_in_b, b_in_a, links], additionalProperties: *number}
          counts: *tally
          unread: {type: object, properties: {pages: *int, files: *int, limited: *flag, paths: {type: array, items: *text}}}
          new_hosts: &texts {type: array, items: *text}
          snapshot_a: *text
          snapshot_b: *text
          watch: *text
          original: *text
          copy: *text
        alteration_count: *int
        unverified_codes: *texts
        lag:
          type: object
          properties: {seconds: *number, stale_pages: *int, foreign_pages: *int, stale_hosts: *texts, stale_alterations: *int, foreign_alterations: *int, undated_alterations: *int, missing_files: *int}
    Comparison:
      type: object
      required: [schema, id, created, verdict, reason, a, b, scores, pages, new_hosts]
      properties:
        <<: *gist
        schema: *int
        warnings: &warnings {type: array, items: {type: object, required: [code, message], properties: {side: *text, source: *text, code: *text, message: *text}}}
        lag: {type: object, properties: {seconds: *number, snapshot: *text, stale: *texts, foreign: *texts, stale_hosts: *texts}}
        pages:
          type: array
          items:
            type: object
            required: [a, b, status, similarity]
            properties:
              a: *text
              b: *text
              status: {type: string, enum: [same, changed, removed, added, unchecked]}
              similarity: *number
              new_hosts: *texts
              derived: *flag
              stock: *flag
        alterations:
          type: array
          items:
            type: object
            required: [kind, status, a, b, print]
            properties:
              kind: *text
              status: {type: string, enum: [changed, removed, added]}
              a: *text
              b: *text
              pages: *int
              old: *text
              new: *text
              file_a: &file {type: object, properties: {size: *int, rounded: *flag, sha256: *text, redirect: *text}}
              file_b: *file
              inline: *flag
              unconfirmed: *flag
              history: {type: string, enum: [stale, foreign, undated]}
              print: *text
        alterations_omitted: *int
        unverified: {type: array, items: {type: object, properties: {code: *text, count: *int, message: *text}}}
        typography: *int
        template_changes: {type: array, items: {type: object, properties: {a: *text, b: *text, pages: *int}}}
        files: {type: array, items: {type: object, properties: {a: *text, b: *text, size_a: *int, size_b: *int}}}
        findings: {type: array, items: {type: object, properties: {check: *text, summary: *text, score: *number, proven: *flag}}}
        settings: {type: object, description: The matching options in force}
        hubs: {type: object, description: The two skeletons}
        diffs: {type: array, description: Only with diff=true, items: {type: object}}
    ScanPair:
      type: object
      properties: {a: *text, b: *text, verdict: {$ref: "#/components/schemas/Verdict"}, id: *text, reason: *text, a_in_b: *number, b_in_a: *number}
    ScanSummary:
      type: object
      properties: {id: *text, created: *time, watch: *text, against: *text, sites: *int, compared: *int, failed: *int, pairs: *int, clusters: *int}
    Scan:
      type: object
      required: [schema, id, sites, compared, failed, pairs, clusters]
      properties:
        schema: *int
        id: *text
        created: *time
        watch: *text
        against: *text
        sites: *int
        compared: *int
        warnings: *warnings
        failed: {type: array, items: {type: object, properties: {source: *text, other: *text, error: *text}}}
        pairs: {type: array, items: {$ref: "#/components/schemas/ScanPair"}}
        clusters: {type: array, items: *texts}
        snapshots: {type: array, items: {type: object, properties: {source: *text, id: *text, pages: *int, complete: *flag, placeholder: *text}}}
