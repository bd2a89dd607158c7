import { getAuthSchemaSql, SUPABASE_AUTH_HELPERS_SQL } from "@supabase/lite";

export const HOSTED_ROLES = `
  create role anon; create role authenticated; create role service_role bypassrls;
  create role project_owner login nosuperuser createdb createrole bypassrls;`;

/**
 * A hosted project at its least helpful. Migrations run as a role that is no superuser and does not own `auth`,
 * and, as in older projects, whatever it makes in `public` is granted to everyone unless it says otherwise.
 */
export const HOSTED_PROJECT = `
  create schema extensions;
  create extension pgcrypto with schema extensions;
  ${getAuthSchemaSql()};
  ${SUPABASE_AUTH_HELPERS_SQL};
  alter table auth.users enable row level security;
  grant usage on schema public, auth, extensions to anon, authenticated, service_role, project_owner;
  grant all on all tables in schema auth to project_owner;
  grant create on schema public to project_owner;
  do $$ begin execute format('grant all on database %I to project_owner', current_database()); end $$;
  set role project_owner;
  alter default privileges in schema public grant all on tables to anon, authenticated, service_role;
  alter default privileges in schema public grant all on sequences to anon, authenticated, service_role;
  alter default privileges in schema public grant all on functions to anon, authenticated, service_role;`;
