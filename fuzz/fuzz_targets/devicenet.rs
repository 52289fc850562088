#![no_main]

use arbitrary::{Result, Unstructured};
use codec_devicenet::{
    Request, Response,
    frame::{Frame, Tolerances},
    message::BodyFormat,
};

// The CAN controller has the checksum, so there is nothing to repair.
gaswire_fuzz::target! { protocols: &["devicenet"], repair: |_| (), structured }

fn structured(source: &mut Unstructured<'_>) -> Result<()> {
    let mut buffer = [0xA5; 64];
    match source.int_in_range(0..=2)? {
        0 => {
            let frame: Frame<'_> = source.arbitrary()?;
            let Ok(wire) = frame.to_can() else { return Ok(()) };
            let read =
                Frame::decode_with(wire.id().get(), wire.data(), Tolerances::SINGLE_FRAGMENT);
            assert_eq!(read.map(|(frame, _)| frame), Ok(frame));
        }
        1 => {
            let format = BodyFormat(source.int_in_range(0..=5)?);
            let request: Request<&[u8]> = source.arbitrary()?;
            let Ok(len) = request.encode(format, &mut buffer) else { return Ok(()) };
            assert_eq!(Request::decode(&buffer[..len], format), Ok(request));
        }
        _ => {
            let response: Response<'_> = source.arbitrary()?;
            let Ok(len) = response.encode(&mut buffer) else { return Ok(()) };
            assert_eq!(Response::decode(&buffer[..len]), Ok(response));
        }
    }
    Ok(())
}
