FROM mcr.microsoft.com/dotnet/sdk:10.0 AS build
WORKDIR /source
COPY . .
RUN dotnet publish src/Sostenuto.Cli --use-current-runtime --no-self-contained -o /app

FROM mcr.microsoft.com/dotnet/aspnet:10.0
COPY --from=build /app /app
RUN ln -s /app/sostenuto /usr/local/bin/sostenuto && install -d -o $APP_UID -g $APP_UID -m 0700 /data
USER $APP_UID
WORKDIR /data
VOLUME /data
EXPOSE 7233 8233
ENTRYPOINT ["sostenuto"]
CMD ["server", "start", "--ip", "0.0.0.0", "--api-keys"]
