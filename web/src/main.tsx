import { render } from 'preact';
import { watchCell } from './api/cell.ts';
import { keepSocketOpen } from './api/live.ts';
import { App } from './app.tsx';
import './styles/base.css';
import './styles/shell.css';
import './styles/layout.css';
import './styles/controls.css';
import './styles/forms.css';
import './styles/views.css';
import './styles/pages.css';

watchCell();
keepSocketOpen();
render(<App />, document.body);
