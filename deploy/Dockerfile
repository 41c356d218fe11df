# Build from the repository's root: docker build -f deploy/Dockerfile -t fedocr .
FROM mcr.microsoft.com/dotnet/sdk:10.0 AS build
WORKDIR /source
COPY . .
RUN dotnet publish src/Cli -c Release -p:PublishReadyToRun=true -o /app

FROM mcr.microsoft.com/dotnet/aspnet:10.0
COPY --from=build /app /app
RUN mkdir /state /data && chown "$APP_UID" /state /data
ENV PATH="/app:$PATH"
USER $APP_UID
ENTRYPOINT ["fedocr"]
