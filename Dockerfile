# The SDK runs on the builder's own processor and compiles for the target's, so an ARM image needs no emulation.
FROM --platform=$BUILDPLATFORM mcr.microsoft.com/dotnet/sdk:10.0 AS build
ARG TARGETARCH
WORKDIR /source
COPY . .
RUN dotnet publish src/SchedulerService --configuration Release --arch $TARGETARCH --no-self-contained --output /app && mkdir /data

FROM mcr.microsoft.com/dotnet/aspnet:10.0
COPY --from=build /app /app
COPY --from=build --chown=1654:1654 /data /data
USER 1654:1654
WORKDIR /app
VOLUME /data
EXPOSE 5080

# The service refuses this address without keys: set Access__KeysFile or Access__Keys, or Access__AllowAnonymous.
ENV ASPNETCORE_URLS=http://+:5080 ASPNETCORE_HTTP_PORTS="" DataDir=/data SQLITE_TMPDIR=/data DOTNET_EnableDiagnostics=0

# The image has no curl.
HEALTHCHECK --start-period=60s --interval=15s --timeout=5s \
  CMD ["bash", "-c", "exec 3<>/dev/tcp/127.0.0.1/5080 && printf 'GET /health/ready HTTP/1.0\\r\\nHost: localhost\\r\\n\\r\\n' >&3 && grep -q '^HTTP/1.1 200' <&3"]
ENTRYPOINT ["dotnet", "/app/aoi-scheduler.dll"]
