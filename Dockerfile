# docker build --build-arg VERSION=1.0.0 -t availmon .
FROM --platform=$BUILDPLATFORM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG TARGETARCH
ARG VERSION
ENV CGO_ENABLED=0
# A tmpfs mounted at /tmp takes the folder's mode but not its owner, and COPY keeps a mode only below the top.
RUN mkdir -p empty image/usr/bin image/usr/share/doc/availmon && mkdir -m 1777 image/tmp
RUN go run -trimpath ./internal/release -targets linux/$TARGETARCH -notices image/usr/share/doc/availmon/THIRD_PARTY_NOTICES.txt
RUN GOARCH=$TARGETARCH go build -trimpath \
    -ldflags "-s -w -X availmon/internal/version.release=$VERSION" -o image/usr/bin/availmon ./cmd/availmon

FROM scratch
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/ca-certificates.crt
COPY --from=build /src/image /
COPY --from=build /src/configs/container.yaml /etc/availmon/availmon.yaml
COPY --from=build --chown=65532:65532 /src/empty /data
ENV AVAILMON_CONFIG=/etc/availmon/availmon.yaml
USER 65532:65532
WORKDIR /data
VOLUME /data
EXPOSE 9827 4222
HEALTHCHECK --interval=30s --timeout=10s --start-period=1m CMD ["/usr/bin/availmon", "health"]
ENTRYPOINT ["/usr/bin/availmon"]
CMD ["run"]
