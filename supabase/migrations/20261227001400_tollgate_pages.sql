-- What a signed-in request needs from Postgres, in few round trips.

-- Whether the caller can only read, because the org is over its seats. False for anyone who is not a member.
create function private.caller_is_read_only(org uuid) returns boolean
language plpgsql stable security definer set search_path = '' as $$
begin
  return auth.uid()::text = any (public.read_only_ids(org, 'seats'));
end $$;

-- The caller's orgs, oldest first, under row-level security. It knows the caller from their token, so the app can
-- ask it while Supabase Auth is still checking the session. `read_only` is worked out only for `writing_to`.
create function public.my_memberships(writing_to uuid default null)
returns table (id uuid, name text, time_zone text, personal boolean, role public.member_role, read_only boolean)
language plpgsql stable set search_path = '' as $$
begin
  return query
  select orgs.id, orgs.name, orgs.time_zone, orgs.personal_user_id is not null, members.role,
    case when orgs.id = writing_to then private.caller_is_read_only(orgs.id) else false end
  from public.members join public.orgs on orgs.id = members.org_id
  where members.user_id = (select auth.uid())
  order by members.created_at limit 1000;
end $$;

grant execute on function private.caller_is_read_only, public.my_memberships to authenticated;

-- What every signed-in page shows that members cannot read themselves. Only the server may call it.
create function public.page_state(org uuid, member uuid) returns jsonb
language plpgsql stable set search_path = '' as $$
declare
  -- The app compares these times in milliseconds.
  unread_from timestamptz := coalesce(
    (select date_trunc('milliseconds', read_at) + interval '1 millisecond' from public.notification_reads
      where org_id = org and user_id = member),
    '-infinity'
  );
begin
  return jsonb_build_object(
    'catalogVersion', (select max(id) from public.catalog_versions),
    'isOperator', exists (select from public.operators where user_id = member),
    'counts', public.org_counts(org),
    'excess', (
      select coalesce(jsonb_agg(to_jsonb(excess) || jsonb_build_object(
        -- A longer list is left to the pages that show it.
        'read_only_ids', case when read_only_at is null or used <= 1000 then public.read_only_ids(org, capability) end
      )), '[]')
      from public.org_excess(org) excess
    ),
    'paidUntil', (
      select max(ends_at) from public.grants
      where org_id = org and source = 'plan' and revoked_at is null and ends_at > private.now()
    ),
    'unread', (
      select coalesce(jsonb_agg(newest), '[]') from (
        select name, data from public.notifications
        where org_id = org and created_at >= unread_from order by created_at desc limit 50
      ) newest
    )
  );
end $$;
