// The token travels in a header that only this page's script can set. With no cookie, another site has nothing to ride on.
import { call } from './dom.js';

export const session = {
  get token() { return sessionStorage.getItem('token'); },
  set token(value) { value ? sessionStorage.setItem('token', value) : sessionStorage.removeItem('token'); },
};

export const send = (method, route, body) => call(`v1/${route}`, { method, body, headers: { Authorization: `Bearer ${session.token}` } });

export const get = async route => (await send('GET', route)).json();

export const post = async (route, body) => (await send('POST', route, body)).json();

export const jobRoute = name => `jobs/${encodeURIComponent(name)}`;
