# From the top of the checkout:
#
#     docker build -f deploy/Dockerfile -t mirrorscope .
#     docker run -p 127.0.0.1:9477:9477 -e MIRRORSCOPE_TOKEN \
#         -v "$PWD/deploy/mirrorscope.yaml:/etc/mirrorscope/mirrorscope.yaml:ro" \
#         -v mirrorscope:/var/lib/mirrorscope mirrorscope
#
# The image has no Chromium, which "render: true" needs.
FROM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
RUN CGO_ENABLED=0 go build -trimpath -ldflags=-s -o /out/mirrorscope ./cmd/mirrorscope && mkdir /out/state

FROM gcr.io/distroless/static-debian12:nonroot
COPY --from=build /out/mirrorscope /usr/local/bin/mirrorscope
COPY --from=build --chown=65532:65532 /out/state /var/lib/mirrorscope
ENV MIRRORSCOPE_STORE=/var/lib/mirrorscope/mirrorscope.db
VOLUME /var/lib/mirrorscope
EXPOSE 9477
ENTRYPOINT ["/usr/local/bin/mirrorscope"]
# A container's loopback cannot be published, so it needs MIRRORSCOPE_TOKEN.
CMD ["serve", "--config", "/etc/mirrorscope/mirrorscope.yaml", "--listen", ":9477"]
