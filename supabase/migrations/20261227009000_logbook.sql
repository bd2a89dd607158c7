-- A project can hold millions of events. They are purged instead of cascading, counted as they arrive, and exported by
-- the megabyte.

do $migration$ begin

-- There is nothing to do if you have removed Logbook.
if not exists (select from pg_constraint where conname = 'events_org_id_project_id_fkey') then
  return;
end if;

alter table public.events
  drop constraint events_org_id_project_id_fkey,
  -- `not valid` skips scanning the existing rows, which met the old constraint.
  add foreign key (org_id) references public.orgs on delete cascade not valid;

create function private.purge_project_events() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  perform private.purge('public.events', 'project_id', old.id);
  return null;
end $$;
create trigger purge_events after delete on public.projects
for each row execute function private.purge_project_events();

-- Refuses to reuse the id of a project whose events are still being purged: the purge would delete the new ones too.
create function private.refuse_purged_id() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  if exists (select from public.purges where key = new.id and target = 'public.events') then
    raise unique_violation using message = 'A project with this id is still being deleted.';
  end if;
  return null;
end $$;
create trigger refuse_purged_id after insert on public.projects
for each row execute function private.refuse_purged_id();

-- Does the dropped foreign key's check: an event's project must exist, and is locked until the event is committed.
create function private.require_project() returns trigger
language plpgsql security definer set search_path = '' as $$
declare
  wanted record;
begin
  for wanted in select distinct org_id, project_id from touched_rows loop
    perform from public.projects where (org_id, id) = (wanted.org_id, wanted.project_id) for key share;
    if not found then
      raise foreign_key_violation using message = 'There is no such project.';
    end if;
  end loop;
  return null;
end $$;
perform private.on_write('public.events', operation, 'belongs_to_project', 'private.require_project()')
from unnest('{insert,update}'::text[]) operation;

create policy "Events that wait to be purged are hidden" on public.events as restrictive for select to authenticated
using (project_id in (select id from public.projects));

-- The same rule as the app's forms, for a member who writes to Supabase directly. Existing names are not checked.
alter table public.projects add constraint name_is_one_line check (name ~ '\S' and name !~ '[\n\r]') not valid;

-- The list of projects, newest first.
create index on public.projects (org_id, created_at desc, id);

-- Analytics ------------------------------------------------------------------------------------------

-- How many events of each name a project has on each UTC day. The views read this instead of counting. It is private,
-- so that a member reaches it only through them. Their cost grows with the number of names, and not of events.
create table private.event_counts (
  org_id uuid not null references public.orgs on delete cascade,
  project_id uuid not null,
  day date not null,
  name text not null,
  events bigint not null,
  primary key (org_id, project_id, day, name)
);
alter table private.event_counts enable row level security;
grant select on private.event_counts to authenticated, service_role;
create policy "Members see the counts of their orgs' projects" on private.event_counts for select to authenticated
using (org_id = any ((select private.my_orgs())::uuid[]) and project_id in (select id from public.projects));

create function private.count_events() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  if tg_op <> 'INSERT' then
    merge into private.event_counts counts using (
      select org_id, project_id, (created_at at time zone 'UTC')::date as day, name, count(*) as events
      from old_rows group by 1, 2, 3, 4
    ) gone on (counts.org_id, counts.project_id, counts.day, counts.name) = (gone.org_id, gone.project_id, gone.day, gone.name)
    when matched and counts.events = gone.events then delete
    when matched then update set events = counts.events - gone.events;
  end if;
  if tg_op <> 'DELETE' then
    insert into private.event_counts as counts
    select org_id, project_id, (created_at at time zone 'UTC')::date, name, count(*) from new_rows
    group by 1, 2, 3, 4 order by 1, 2, 3, 4
    on conflict (org_id, project_id, day, name) do update set events = counts.events + excluded.events;
  end if;
  return null;
end $$;
-- Triggers run in the order of their names. These follow those of limit_rows, which make an org's writers take turns.
create trigger tally_on_insert after insert on public.events referencing new table as new_rows
for each statement execute function private.count_events();
create trigger tally_on_update after update on public.events referencing old table as old_rows new table as new_rows
for each statement execute function private.count_events();
create trigger tally_on_delete after delete on public.events referencing old table as old_rows
for each statement execute function private.count_events();

insert into private.event_counts
select org_id, project_id, (created_at at time zone 'UTC')::date, name, count(*) from public.events group by 1, 2, 3, 4;

create or replace view public.event_days with (security_invoker = true) as
select org_id, project_id, day, sum(events)::bigint as events
from private.event_counts where day >= (select (private.now() at time zone 'UTC')::date - 29)
group by 1, 2, 3;

create or replace view public.event_breakdown with (security_invoker = true) as
select org_id, project_id, name, events, bytes, last_seen_at
from (
  select org_id, project_id, name, sum(events)::bigint as events from private.event_counts
  where day >= (select (private.now() at time zone 'UTC')::date - 29)
    and org_id = any ((select private.orgs_with('analytics', 'advanced'))::uuid[])
  group by 1, 2, 3
) counted
-- This reads every event of those days. Postgres skips it unless a query asks for one of its two columns.
left join (
  select org_id, project_id, name, sum(size) as bytes, max(created_at) as last_seen_at from public.events
  where created_at >= (select date_trunc('day', private.now(), 'UTC') - interval '696 hours') group by 1, 2, 3
) measured using (org_id, project_id, name);

-- Export ---------------------------------------------------------------------------------------------

-- A project's next events: 1,000 of them, or as many as it takes to reach a megabyte.
create function public.events_to_export(org uuid, project uuid, after_id bigint)
returns table (id bigint, name text, data jsonb, created_at timestamptz) language sql stable set search_path = '' as $$
  select id, name, data, created_at from (
    select *, sum(size) over (order by org_id, project_id, id) - size as bytes_before from public.events
    -- With `=`, Postgres may go through the primary key, past the events of every other project.
    where (org_id, project_id, id) > (org, project, after_id) and (org_id, project_id) <= (org, project)
    order by org_id, project_id, id limit 1000
  ) next
  where bytes_before < 1000000 order by id
$$;

end $migration$;
