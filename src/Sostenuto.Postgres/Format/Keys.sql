CREATE TABLE api_keys (name text PRIMARY KEY, data bytea NOT NULL);
