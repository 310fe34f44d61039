@echo off
rem Double-click this file to open gridloss in your browser. You may also drop a folder on it.
setlocal
pushd "%~dp0"
if not exist bootstrap.py goto still_zipped

rem The "python" that comes with Windows only opens its store, and fails this test.
set "RECENT=import sys; sys.exit(sys.version_info < (3, 11))"
set "PYTHON=py -3"
%PYTHON% -c "%RECENT%" >nul 2>nul
if not errorlevel 1 goto start
set "PYTHON=python"
%PYTHON% -c "%RECENT%" >nul 2>nul
if not errorlevel 1 goto start

echo gridloss needs Python 3.11 or later, and this computer does not have it.
echo Install it from https://www.python.org/downloads/ and then double-click this file again.
echo.
echo gridloss necesita Python 3.11 o posterior, y este equipo no lo tiene.
echo Puede instalarlo desde https://www.python.org/downloads/ y luego abrir de nuevo este archivo.
goto failed

:still_zipped
echo Extract the whole zip first, and then double-click this file in the new folder.
echo.
echo Primero extraiga todo el zip, y luego abra este archivo en la carpeta nueva.
goto failed

:start
%PYTHON% bootstrap.py app %*
if not errorlevel 1 exit /b 0

:failed
echo.
pause
exit /b 1
