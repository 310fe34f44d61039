"""Why the system refused to read or write a file, and what the user can do about it."""

import errno
import sys

from gridloss.text import Text

_FULL = Text("The disk is full: free some space.", "El disco está lleno: libere espacio.")
_FORBIDDEN = Text(
    "You have no permission for this file or its folder: ask for it, or use another folder.",
    "Usted no tiene permiso sobre este archivo o su carpeta: solicítelo, o use otra carpeta.",
)
# Windows gives one number to both.
_IN_USE_OR_FORBIDDEN = Text(
    "Close any program that has it open, such as Excel or QGIS. If none has, you have no permission for it.",
    "Cierre el programa que lo tenga abierto, como Excel o QGIS. Si no hay ninguno, usted no tiene permiso.",
)
_GONE = Text(
    "The file or its folder is not there: check the path, and that the drive is connected.",
    "El archivo o su carpeta no existe: revise la ruta, y que la unidad esté conectada.",
)
_DRIVE = Text(
    "The drive or the network failed: try again, or use a local disk.",
    "Falló la unidad o la red: intente de nuevo, o use un disco local.",
)
_TOO_LONG = Text("The path is too long: use a shorter one.", "La ruta es demasiado larga: use una más corta.")
_REMEDIES = {
    errno.ENOSPC: _FULL,
    errno.EDQUOT: _FULL,
    errno.EACCES: _IN_USE_OR_FORBIDDEN if sys.platform == "win32" else _FORBIDDEN,
    errno.EPERM: _FORBIDDEN,
    errno.ENOENT: _GONE,
    errno.ENOTDIR: _GONE,
    errno.EIO: _DRIVE,
    errno.ESTALE: _DRIVE,
    errno.ENAMETOOLONG: _TOO_LONG,
    errno.EROFS: Text("The disk is read-only: use another.", "El disco es de solo lectura: use otro."),
    errno.EFBIG: Text(
        "The file is larger than this disk or this user is allowed: use another disk.",
        "El archivo supera el tamaño permitido en este disco o a este usuario: use otro disco.",
    ),
    errno.EISDIR: Text("It is a folder, where a file is needed.", "Es una carpeta, y se necesita un archivo."),
    errno.ELOOP: Text("It is a link that leads to itself.", "Es un enlace que lleva a sí mismo."),
}
_WINDOWS_LONGEST_PATH = 259


def remedy_for(error: BaseException, otherwise: Text) -> Text:
    """A sentence with the cause and the way out; `otherwise` if the error is not one of the system's usual ones."""
    if not isinstance(error, OSError) or not error.errno:
        return otherwise
    # Windows says of too long a path that it is not found.
    if sys.platform == "win32" and len(str(error.filename)) > _WINDOWS_LONGEST_PATH:
        return _TOO_LONG
    return _REMEDIES.get(error.errno, otherwise)
