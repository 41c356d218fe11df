# Build from the repository's root: docker build -f deploy/Dockerfile -t fedocr .
# Add --platform linux/arm64 for an ARM board. The compiler runs on the builder's own processor either way.
FROM --platform=$BUILDPLATFORM mcr.microsoft.com/dotnet/sdk:10.0 AS build
ARG TARGETARCH
WORKDIR /source
COPY . .
# libtorch does not exist for linux-arm64, so that image trains on ONNX Runtime.
RUN if [ "$TARGETARCH" = arm64 ]; then target="-r linux-arm64 -p:Edge=true"; else target="-r linux-x64"; fi \
  && dotnet publish src/Cli -c Release $target --no-self-contained -p:PublishReadyToRun=true -o /app \
  && mkdir /empty

# This stage runs no command, so it needs no emulator. 1654 is the image's own user.
FROM mcr.microsoft.com/dotnet/aspnet:10.0
COPY --from=build /app /app
COPY --from=build --chown=1654 /empty /state
COPY --from=build --chown=1654 /empty /data
ENV PATH="/app:$PATH"
USER $APP_UID
ENTRYPOINT ["fedocr"]
